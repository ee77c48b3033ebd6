// Makes dist/: the single-file page, the module and the command.
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { buildEngine } from "./build-engine.ts";

const wasmPath = "build/engine_bg.wasm";

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    target: "es2022",
    charset: "utf8",
    ...options,
    write: false,
  });
  return outputFiles.map((file) => file.text).join("");
}

/** Serves each text as the default export of the module `embedded:NAME`. */
function embed(texts: Record<string, string>): Plugin {
  return {
    name: "embed",
    setup(plugin) {
      plugin.onResolve({ filter: /^embedded:/ }, ({ path }) => ({
        path: path.replace("embedded:", ""),
        namespace: "embedded",
      }));
      plugin.onLoad({ filter: /./, namespace: "embedded" }, ({ path }) => ({
        contents: texts[path] ?? "",
        loader: "text",
      }));
    },
  };
}

function singleFile(script: string, style: string): string {
  const hash = (text: string): string => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = [
    "default-src 'none'",
    `script-src ${hash(script)} 'wasm-unsafe-eval'`,
    `style-src ${hash(style)}`,
    "img-src data: blob:",
    "worker-src blob:",
    "connect-src 'none'",
    "form-action 'none'",
    "base-uri 'none'",
  ];
  return readFileSync("index.html", "utf8")
    .replace("<!-- policy -->", `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}" />`)
    .replace("<!-- style -->", () => `<style>${style}</style>`)
    .replace("<!-- script -->", () => `<script type="module">${script}</script>`);
}

await buildEngine();
const worker = await bundle("www/engine/worker.ts", { format: "iife", minify: true });
const plugins = [embed({ worker, wasm: gzipSync(readFileSync(wasmPath), { level: 9 }).toString("base64") })];
const forBrowser: BuildOptions = { format: "esm", minify: true, plugins };
const forNode: BuildOptions = { format: "esm", platform: "node", plugins };

const files: Record<string, string> = {
  "notchwise.html": singleFile(
    await bundle("www/page/main.tsx", forBrowser),
    await bundle("www/page/style/index.css", { minify: true }),
  ),
  "browser.js": await bundle("www/module/browser.ts", forBrowser),
  "node.js": await bundle("www/module/node.ts", forNode),
  "command.js": `#!/usr/bin/env node\n${await bundle("www/command/main.ts", forNode)}`,
  "index.d.ts": readFileSync("www/module/index.d.ts", "utf8").replaceAll("../../build/", "./"),
};
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
for (const [name, text] of Object.entries(files)) writeFileSync(`dist/${name}`, text);
for (const name of ["results.d.ts", "study.d.ts", "study.schema.json"]) copyFileSync(`build/${name}`, `dist/${name}`);
copyFileSync(wasmPath, "dist/notchwise.wasm");
chmodSync("dist/command.js", 0o755);
