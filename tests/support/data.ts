// Simulated files for the tests of the module, the command and the page.

export function dice(seed) {
  let state = seed;
  const uniform = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** Loans whose `pd` adds to their `grade`, and whose `bureau` score is lower where riskier. */
export function loans(count = 3000) {
  const { uniform, normal } = dice(1);
  const rows = Array.from({ length: count }, (_, index) => {
    const risk = normal();
    const grade = "ABCDE"[Math.max(0, Math.min(4, Math.round(2 + risk + 0.7 * normal())))];
    const pd = 1 / (1 + Math.exp(2.6 - 1.2 * risk));
    return [`L${index}`, grade, pd.toFixed(5), Math.round(650 - 30 * risk + 40 * normal()), Number(uniform() < pd)];
  });
  return `loan_id,grade,pd,bureau,default\n${rows.join("\n")}\n`;
}

export function loanStudy(...analyses) {
  return {
    version: 1,
    seed: 1,
    data: { outcome: { column: "default", events: ["1"] } },
    measures: {
      grade: { column: "grade", grades: [..."ABCDE"] },
      pd: { column: "pd", riskier: "high", unit: "fraction" },
      bureau: { column: "bureau", riskier: "low" },
    },
    analyses,
  };
}

export const bytesOf = (text) => new TextEncoder().encode(text);
