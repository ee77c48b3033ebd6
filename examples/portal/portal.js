const frame = document.querySelector("iframe");
const output = document.querySelector("output");
const { origin } = new URL(frame.dataset.src);

const rows = Array.from({ length: 200 }, (_, score) => `${score},${Number((score * 37) % 200 < score / 2)}`);
const file = new File([`score,default\n${rows.join("\n")}`], "simulated-book.csv");
const study = {
  version: 1,
  data: { outcome: { column: "default", events: ["1"] } },
  measures: { score: { column: "score", riskier: "high" } },
  analyses: [{ kind: "power", measures: ["score"] }],
};

addEventListener("message", ({ data, origin: from, source }) => {
  if (from !== origin || source !== frame.contentWindow) return;
  if (data.type === "notchwise:ready") source.postMessage({ type: "notchwise:analyze", id: 1, file, study }, origin);
  if (data.type === "notchwise:result") output.textContent = data.result.analyses[0].verdict;
  if (data.type === "notchwise:error") output.textContent = data.message;
});

// Only now, so that the frame cannot be ready before this script is listening.
frame.src = frame.dataset.src;
