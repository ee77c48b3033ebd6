import { browser } from "../engine/browser.ts";
import { analyzeOn, inputOf } from "./analyze.ts";
import type * as api from "./index.js";

export const analyze: typeof api.analyze = (file, study, files) => analyzeOn(browser, file, study, files, inputOf);
