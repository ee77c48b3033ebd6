import type { Results } from "../../build/results.js";
import type { Study } from "../../build/study.js";
import { EngineClient } from "../engine/client.ts";
import type { InputFile, Platform } from "../engine/protocol.ts";

/** Runs one study in a worker of its own, which ends with it. */
export async function analyzeOn(platform: Platform, file: InputFile, study: Study): Promise<Results> {
  if (!(file.content instanceof Uint8Array || file.content instanceof Blob)) {
    throw new TypeError("analyze takes the file's bytes as a Uint8Array or a Blob, and then the study.");
  }
  // JSON would turn these into null, which reads as "not set".
  const text = JSON.stringify(study ?? null, (key, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value))
      throw new Error(`The study is not valid: ${key} is ${value}.`);
    return value;
  });
  const client = new EngineClient(platform, file);
  try {
    return await client.call("analyze", text);
  } finally {
    client.stop();
  }
}

export function nameOf(file: Uint8Array | Blob): string {
  return (file instanceof Blob && (file as Partial<File>).name) || "The file";
}
