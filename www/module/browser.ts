import { browser } from "../engine/browser.ts";
import { analyzeOn, nameOf } from "./analyze.ts";
import type * as api from "./index.js";

export const analyze: typeof api.analyze = (file, study) =>
  analyzeOn(browser, { name: nameOf(file), content: file }, study);
