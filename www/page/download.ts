// Saves things to the user's own disk.
import type { Figure, Table } from "../../build/page.js";

export function download(name: string, content: Blob): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const asJson = (value: unknown): Blob =>
  new Blob([`${JSON.stringify(value, null, 2)}\n`], { type: "application/json" });

function fileName(title: string, extension: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["notchwise"];
  return `${words.join("-").slice(0, 80)}.${extension}`;
}

/** An apostrophe keeps a spreadsheet from running text that starts like a formula. */
function csvText(text: string): string {
  const inert = /^(\s*[=+\-@]|[\t\r])/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function downloadTable({ title, columns, rows }: Table): void {
  const lines = [
    columns.map(csvText),
    ...rows.map((row) => row.map(({ text, value }) => value ?? csvText(text === "–" ? "" : text))),
  ];
  // The byte-order mark makes Excel read the file as UTF-8.
  download(
    fileName(title, "csv"),
    new Blob(["\ufeff", ...lines.map((cells) => `${cells.join(",")}\r\n`)], { type: "text/csv" }),
  );
}

const svgOf = ({ svg }: Figure): Blob => new Blob([svg], { type: "image/svg+xml" });

export function downloadSvg(figure: Figure): void {
  download(fileName(figure.title, "svg"), svgOf(figure));
}

/** With its title, so that it still says what it is when it is pasted somewhere. */
export async function downloadPng(figure: Figure): Promise<void> {
  const [scale, margin, heading] = [3, 12, 24];
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svgOf(figure)) });
  await image.decode();
  const canvas = new OffscreenCanvas(
    scale * (figure.width + 2 * margin),
    scale * (figure.height + heading + 2 * margin),
  );
  const context = canvas.getContext("2d");
  if (!context) return;
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(scale, scale);
  context.fillStyle = "#1d2939";
  context.font = "600 13px system-ui, sans-serif";
  context.fillText(figure.title, margin, margin + 12, figure.width);
  context.drawImage(image, margin, margin + heading, figure.width, figure.height);
  URL.revokeObjectURL(image.src);
  download(fileName(figure.title, "png"), await canvas.convertToBlob());
}
