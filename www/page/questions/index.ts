import type { Card } from "../state.ts";
import { challengers, cohort, headToHead, screen } from "./information.ts";
import type { Kind, Question } from "./question.ts";
import { consistency, logit, reversals } from "./stability.ts";
import { events, exclusion, power } from "./ranking.ts";

/** In the order in which they are offered. */
const questions: Record<Kind, Question> = {
  cohort,
  head_to_head: headToHead,
  challengers,
  screen,
  power,
  exclusion, events, reversals, logit, consistency };

export function questionOf(kind: Kind): Question {
  return questions[kind];
}

export function freshCards(): Card[] {
  return Object.values(questions).map(({ kind }) => ({ id: kind, kind, settings: {} }));
}
