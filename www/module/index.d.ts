import type { Results } from "../../build/results.js";
import type { Study } from "../../build/study.js";

export type { AnalyzeRequest, FrameMessage } from "../embed/messages.js";
export type { Results, Study };

/**
 * Runs a study on a file, in a worker. Nothing leaves the machine. `files` holds those that the study joins, by name.
 *
 * Rejects with an `Error` that names the cause if the study is not valid or the file does not fit it. An analysis that
 * the data cannot support is no error: its figures are null, and its `reason` says why.
 */
export function analyze(
  file: Uint8Array | Blob,
  study: Study,
  files?: Record<string, Uint8Array | Blob>,
): Promise<Results>;
