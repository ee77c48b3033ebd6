// Installs the npm packages when they are missing or out of date. Plain JavaScript, because it runs before tsx exists.
import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";

const installed = "node_modules/.package-lock.json";
if (!existsSync(installed) || statSync(installed).mtimeMs < statSync("package-lock.json").mtimeMs) {
  const { status } = spawnSync("npm ci --ignore-scripts --include=dev", { shell: true, stdio: ["ignore", 2, 2] });
  process.exit(status ?? 1);
}
