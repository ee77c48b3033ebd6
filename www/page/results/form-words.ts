import { questionOf } from "../questions/index.ts";
import { bookOf, resolve } from "../questions/question.ts";
import type { Card, State } from "../state.ts";

/** A card's failure, with the form's own label and unit in place of the study's key. */
export function inFormWords({ failure, kind, settings }: Card, state: State): Error | undefined {
  const [, key = "", cause = ""] =
    /^The study is not valid: analyses\[\d+\]: ([\w.]+)[^:]*: (.*)$/s.exec(failure?.message ?? "") ?? [];
  const { fields } = resolve(questionOf(kind), settings, bookOf(state));
  const field = fields.find((other) => other.key === key || other.key.startsWith(`${key}.`));
  if (!field) return failure;
  if (key === "lights") return new Error("Give both thresholds of the lights, amber and red, or neither.");
  const isShare = "scale" in field && field.scale === 100;
  const inPercent = (number: string): string => String(Number((100 * Number(number)).toPrecision(12)));
  return new Error(
    `${field.label}: ${
      isShare
        ? cause
            .replace(/, such as .*?(?=, found)/, "")
            .replace(/a (share|level)/, "a percentage")
            .replaceAll(/\d+(\.\d+)?/g, inPercent)
        : cause
    }`,
  );
}
