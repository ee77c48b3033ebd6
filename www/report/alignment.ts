import type { Cell } from "../../build/page.js";

/** The class of each column: numbers go to the right, and long text may wrap. */
export function alignments(columns: readonly string[], rows: readonly Cell[][]): (string | undefined)[] {
  return columns.map((_, column) => {
    if (rows.some((row) => row[column]?.value != null)) return "number";
    return rows.some((row) => (row[column]?.text.length ?? 0) > 32) ? "prose" : undefined;
  });
}
