// The error rates in docs/measurements.md: the tests' own simulations, at more runs.
import { run } from "../scripts/shell.ts";

run("cargo", ["test", "--locked", "--test", "engine", "simulations", "--", "--nocapture"], {
  SIMULATION_RUNS: process.argv[2] ?? "2000",
});
