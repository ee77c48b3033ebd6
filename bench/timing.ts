/** How long some work took, and a figure of its result to check. */
export interface Timing {
  seconds: number;
  value: number;
}

export const median = (values: number[]): number =>
  values.toSorted((one, other) => one - other)[values.length >> 1] ?? Number.NaN;
