// The study that the page's state stands for.
import type { Study } from "../../build/study.js";
import { questionOf } from "./questions/index.ts";
import { analysesOf, bookOf } from "./questions/question.ts";
import type { Card, Roles, State } from "./state.ts";

export function studyText(state: State, cards: readonly Card[]): string {
  const book = bookOf(state);
  const analyses = cards.flatMap((card) => analysesOf(questionOf(card.kind), card.settings, book));
  const study: Study = { version: 1, seed: state.seed, read: state.loaded?.read ?? {}, ...state.roles, analyses };
  return JSON.stringify(study);
}

export function isStale(state: State, card: Card): boolean {
  return card.answer !== undefined && card.answer.study !== studyText(state, [card]);
}

/** Why the data cannot answer a card's question, if it cannot. */
export function lackOf(state: State, card: Card): string | undefined {
  return questionOf(card.kind).lacks(bookOf(state));
}

export function columnsUsed({ data, measures }: Roles): string[] {
  const filters = [data, ...Object.values(measures)].flatMap(({ where }) => Object.keys(where ?? {}));
  const roles = [data.id, data.date, data.group, data.count, data.outcome?.column];
  return [
    ...roles,
    ...Object.values(measures).flatMap(({ column, model }) => model?.ratios ?? column),
    ...filters,
  ].filter((name) => name != null);
}

export function unusedName(wanted: string, entries: readonly [string, unknown][]): string {
  let name = wanted;
  for (let number = 2; entries.some(([other]) => other === name); number++) name = `${wanted} ${number}`;
  return name;
}

export function leads(state: State, card: Card): boolean {
  return questionOf(card.kind).leads?.(bookOf(state)) ?? false;
}
