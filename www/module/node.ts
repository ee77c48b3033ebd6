import { node } from "../engine/node.ts";
import { analyzeOn, nameOf } from "./analyze.ts";
import type * as api from "./index.js";

export const analyze: typeof api.analyze = async (file, study) => {
  // Node's workers cannot read a Blob synchronously.
  const content = file instanceof Blob ? new Uint8Array(await file.arrayBuffer()) : file;
  return analyzeOn(node, { name: nameOf(file), content }, study);
};
