// The shipped wasm beside each peer, on the same files, one core each. Words on the command line choose rows.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { connect, Engine, initSync } from "../build/engine.js";
import { ask, installDebianPackages, run, stop } from "../scripts/shell.ts";
import { getIn } from "../www/page/path.ts";
import { panel, ratioNames, ratios, scores } from "./data.ts";

interface Timing {
  seconds: number;
  value: number;
}

const median = (values: number[]): number =>
  values.toSorted((one, other) => one - other)[values.length >> 1] ?? Number.NaN;
const stages = new Map<string, number>();
initSync({ module: readFileSync("dist/notchwise.wasm") });
connect({
  progress: (stage) => void stages.set(stage, performance.now()),
  start: () => false,
  nextSlice: () => Promise.reject(),
  wantsPreview: () => false,
  preview() {},
  crashed: stop,
});

function flat(columns: string[], analysis: object): object {
  const measures = Object.fromEntries(columns.map((column) => [column, { column, riskier: "high" }]));
  return { version: 1, seed: 1, data: { outcome: { column: "y", events: ["1"] } }, measures, analyses: [analysis] };
}

/** Peers get their numbers already in memory, so `analysis` starts as the file's last piece is read, and includes sorting. */
async function ours(
  path: string,
  study: object,
  field: string,
  part: "reading" | "analysis" = "analysis",
): Promise<Timing> {
  const bytes = readFileSync(path);
  const seconds: number[] = [];
  let value = Number.NaN;
  for (let repeat = 0; repeat < 5; repeat++) {
    const [engine, start] = [new Engine(path, bytes.length, bytes), performance.now()];
    value = Number(getIn(await engine.analyze(JSON.stringify(study)), field.split(".")));
    const [from = 0, to = 0] =
      part === "reading"
        ? [start, stages.get("Arranging the rows")]
        : [stages.get("Reading the file"), performance.now()];
    seconds.push((to - from) / 1000);
    engine.free();
  }
  return { seconds: median(seconds), value };
}

function python(): string {
  const [packages, own] = [
    ["scipy", "scikit-learn", "statsmodels", "pandas", "polars"],
    "build/bench/python/bin/python",
  ];
  const ready = ["python3", own].find(
    (command) => ask(command, ["-c", "import polars, statsmodels, sklearn"]) !== undefined,
  );
  if (ready) return ready;
  run("python3", ["-m", "venv", "build/bench/python"]);
  run(own, ["-m", "pip", "install", "--quiet", ...packages]);
  return own;
}

function peer(name: string, path: string): Timing {
  const isR = ["delong", "bootstrap"].includes(name);
  if (isR && ask("Rscript", ["-e", "library(pROC)"]) === undefined && !installDebianPackages(["r-cran-proc"]))
    stop("The benchmark needs R with pROC.");
  // These pin OpenBLAS to an old kernel on some machines, which would slow the peer unfairly.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const env = { ...inherited, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", POLARS_MAX_THREADS: "1" };
  return JSON.parse(
    execFileSync(isR ? "Rscript" : python(), [`bench/peers.${isR ? "R" : "py"}`, name, path], {
      env,
      encoding: "utf8",
    }),
  );
}

const each = ({ seconds, value }: Timing, count: number): Timing => ({ seconds: seconds / count, value });

/** The first thousand samples also measure AUC and banding, so a fit is timed on the later ones. */
async function logit(): Promise<Timing> {
  const study = (samples: number): object =>
    flat([], { kind: "consistency", ratios: ratioNames, rates: [0.2], samples });
  const [short, long] = [
    await ours(ratios(), study(1000), "analyses.0.coefficients.1"),
    await ours(ratios(), study(3000), "analyses.0.coefficients.1"),
  ];
  return each({ ...long, seconds: long.seconds - short.seconds }, 2000);
}

function read(): Promise<Timing> {
  const measures = {
    rating: { column: "rating", scale: "sp" },
    edf: { column: "edf", riskier: "high" },
    roa: { column: "roa", riskier: "low" },
  };
  const data = { id: "firm", date: "date", group: "sector", history: "snapshots", rating: "rating" };
  return ours(panel(1e6), { version: 1, data, measures, analyses: [] }, "data.rows.read", "reading");
}

function withWorkers(count: number): Timing {
  writeFileSync(
    "build/bench/cores.cjs",
    `require("node:os").availableParallelism = () => ${count}; require("node:module").syncBuiltinESMExports();`,
  );
  writeFileSync(
    "build/bench/study.json",
    JSON.stringify(flat([], { kind: "consistency", ratios: ratioNames, samples: 6000 })),
  );
  const args = ["--require", "./build/bench/cores.cjs", "dist/command.js", "run", "build/bench/study.json", ratios()];
  const runs = [0, 1, 2].map((): Timing => {
    const start = performance.now();
    const value = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" })).analyses[0].designs[0].mean;
    return { seconds: (performance.now() - start) / 1000, value };
  });
  return { seconds: median(runs.map(({ seconds }) => seconds)), value: runs[0]?.value ?? Number.NaN };
}

/** The work, the peer's name, both timings, and how closely their values must agree. */
const rows: [string, string, () => Promise<Timing> | Timing, () => Timing, number][] = [
  [
    "AUC with its interval, 1M rows",
    "scikit-learn",
    () => ours(scores(1e6), flat(["a"], { kind: "power", measures: ["a"] }), "analyses.0.curves.0.auc"),
    () => peer("scikit-learn", scores(1e6)),
    1e-10,
  ],
  [
    "Paired DeLong test, 1M rows",
    "pROC",
    () => ours(scores(1e6), flat(["a", "b"], { kind: "power", measures: ["a", "b"] }), "analyses.0.comparisons.0.t"),
    () => peer("delong", scores(1e6)),
    1e-8,
  ],
  [
    "A bootstrap replicate, 100,000 rows",
    "pROC",
    async () =>
      each(
        await ours(
          scores(1e5),
          flat(["a"], { kind: "power", measures: ["a"], bootstrap: 2000 }),
          "analyses.0.curves.0.bootstrap.mean",
        ),
        2000,
      ),
    () => peer("bootstrap", scores(1e5)),
    5e-3,
  ],
  [
    "Reversals, 1M rows",
    "SciPy",
    () => ours(scores(1e6), flat(["a", "b"], { kind: "reversals", measures: ["a", "b"] }), "analyses.0.tau_b"),
    () => peer("SciPy", scores(1e6)),
    1e-10,
  ],
  ["Logit at 1,000 × 25, in the experiment", "statsmodels", logit, () => peer("statsmodels", ratios()), 1e-7],
  ["Read a panel of 1M rows", "pandas", read, () => peer("pandas", panel(1e6)), 0],
  ["Read a panel of 1M rows", "Polars", read, () => peer("Polars", panel(1e6)), 0],
  ["Resampling on two workers", "one worker", () => withWorkers(2), () => withWorkers(1), 0],
];

const wanted = process.argv.slice(2);
const time = ({ seconds }: Timing): string => `${Number((1000 * seconds).toPrecision(3))} ms`;
console.log(
  `${cpus()[0]?.model}, ${cpus().length} cores, Node ${process.version}\n\n| work | Notchwise | peer | its time | ratio |\n|---|---|---|---|---|`,
);
for (const [work, name, own, theirs, tolerance] of rows.filter(
  ([work]) => wanted.length === 0 || wanted.some((word) => work.includes(word)),
)) {
  const [one, other] = [await own(), theirs()];
  if (!(Math.abs(one.value / other.value - 1) <= tolerance))
    stop(`${work}: ${one.value} here, and ${other.value} from ${name}`);
  console.log(`| ${work} | ${time(one)} | ${name} | ${time(other)} | ${(other.seconds / one.seconds).toFixed(2)}× |`);
}
