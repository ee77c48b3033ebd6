import type { Card } from "../state.ts";
import { challengers, cohort, headToHead, screen } from "./information.ts";
import { borrowers, mapping, migration, rdd } from "./migration.ts";
import type { Kind, Question } from "./question.ts";
import { events, exclusion, power } from "./ranking.ts";
import { consistency, logit, reversals } from "./stability.ts";

/** In the order in which they are offered. */
const questions: Record<Kind, Question> = {
  cohort,
  head_to_head: headToHead,
  challengers,
  screen,
  power,
  exclusion,
  events,
  reversals,
  logit,
  consistency,
  migration,
  rdd,
  mapping,
  borrowers,
};

export function questionOf(kind: Kind): Question {
  return questions[kind];
}

export function freshCards(): Card[] {
  return Object.values(questions).map(({ kind }) => ({ id: kind, kind, settings: {} }));
}
