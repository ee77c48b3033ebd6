import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { version } from "../../package.json";
import { EngineClient } from "../engine/client.ts";
import { Refusal } from "../engine/errors.ts";
import { node } from "../engine/node.ts";

const help = `Usage: notchwise run STUDY.json FILE

Runs a study on a file of ratings, scores and defaults, and prints the result as JSON.
Warnings and progress go to stderr.

  -h, --help     Show this text
  -v, --version  Show the version

Exit status: 0 on success, 2 on bad input, 1 if the engine fails.`;

function refuse(message: string): never {
  throw new Refusal({ message, question: null });
}

function parse(): { help?: boolean; version?: boolean; words: string[] } {
  try {
    const options = { help: { type: "boolean", short: "h" }, version: { type: "boolean", short: "v" } } as const;
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    return { ...values, words: positionals };
  } catch (error) {
    return refuse(`${(error as Error).message.split(". ")[0]}. See notchwise --help.`);
  }
}

function read(path: string): Promise<Buffer> {
  const causes: Record<string, string> = {
    ENOENT: "there is no such file",
    EISDIR: "it is a folder",
    EACCES: "permission is denied",
  };
  return readFile(path).catch((error: NodeJS.ErrnoException) =>
    refuse(`${path} cannot be read: ${causes[error.code ?? ""] ?? error.message}.`),
  );
}

async function run(studyPath: string, filePath: string): Promise<void> {
  const studyBytes = await read(studyPath);
  // PowerShell's redirection writes UTF-16.
  const study = studyBytes.toString(studyBytes[0] === 0xff ? "utf16le" : "utf8");
  const client = new EngineClient(node, { name: basename(filePath), content: await read(filePath) });
  const status = (text: string): boolean => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  client.onProgress = ({ stage, share }) => status(`${stage}: ${Math.floor(100 * share)}%`);
  const results = await client.call("analyze", study).finally(() => {
    client.stop();
    status("");
  });
  for (const warning of results.warnings) console.error(`warning: ${warning}`);
  console.log(JSON.stringify(results, null, 2));
}

try {
  const options = parse();
  const [verb, studyPath, filePath, ...extra] = options.words;
  if (options.help) console.log(help);
  else if (options.version) console.log(version);
  else if (verb === "run" && studyPath && filePath && extra.length === 0) await run(studyPath, filePath);
  else refuse("Expected: notchwise run STUDY.json FILE. See notchwise --help.");
} catch (error) {
  console.error(`notchwise: ${(error as Error).message}`);
  process.exitCode = error instanceof Refusal ? 2 : 1;
}
