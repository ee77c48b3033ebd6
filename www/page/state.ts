import type { Overview, ScaleCheck, Shown, View } from "../../build/page.js";
import type { Data, Measure, ReadSettings } from "../../build/study.js";
import type { Progress } from "../engine/protocol.ts";
import type { Kind, Settings } from "./questions/question.ts";

export type Step = "data" | "columns" | "results";

export interface Source {
  file: File;
  isSample: boolean;
  read: ReadSettings;
}

export interface Roles {
  data: Data;
  measures: Record<string, Measure>;
}

/** One question, with the settings that the user has changed and its latest answer. */
export interface Card {
  id: string;
  kind: Kind;
  settings: Settings;
  /** `study` is the text that was run: if it would now differ, the answer is stale. */
  answer?: { study: string; shown: Shown };
  failure?: Error;
  /** The result so far, while it is being worked out. */
  preview?: View;
}

export interface State {
  step: Step;
  loaded?: Source & { overview: Overview };
  /** A file that could not be read. It is kept, so that the user can say how to read it. */
  rejected?: Source;
  roles: Roles;
  /** What each graded measure makes of its column's labels, or why its scale is not valid. */
  scales: Record<string, ScaleCheck | string>;
  /** The data check, once the roles have been confirmed. */
  checked?: { study: string; shown: Shown };
  cards: Card[];
  /** A card's id, `summary` or `check`. */
  open: string;
  seed: number;
  work?: Progress & { since: number };
  failure?: Error;
}
