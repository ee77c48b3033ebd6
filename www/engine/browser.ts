// A page opened from file:// can fetch nothing, so the wasm and the worker's source are part of the script.
import gzippedBase64 from "embedded:wasm";
import workerSource from "embedded:worker";
import type { FromWorker, Platform, WorkerHandle } from "./protocol.ts";

let compiled: Promise<WebAssembly.Module> | undefined;
let workerUrl: string | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const text = atob(gzippedBase64);
  const packed = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) packed[index] = text.charCodeAt(index);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}

export function spawnFrom(url: string | URL, onMessage: (message: FromWorker) => void): WorkerHandle {
  const worker = new Worker(url);
  worker.onmessage = (event: MessageEvent<FromWorker>) => onMessage(event.data);
  worker.onerror = (event) => {
    event.preventDefault();
    onMessage({ type: "crashed", cause: event.message ?? "the worker could not start" });
  };
  return { post: (message) => worker.postMessage(message), terminate: () => worker.terminate() };
}

export const browser: Platform = {
  cores: navigator.hardwareConcurrency || 1,
  compile() {
    compiled ??= compile().catch((cause: unknown) => {
      const remedy = "It needs WebAssembly with SIMD: use a current Chrome, Edge, Firefox or Safari.";
      throw new Error(`This browser could not start the engine. ${remedy}`, { cause });
    });
    return compiled;
  },
  spawn(onMessage) {
    workerUrl ??= URL.createObjectURL(new Blob([workerSource], { type: "text/javascript" }));
    return spawnFrom(workerUrl, onMessage);
  },
};
