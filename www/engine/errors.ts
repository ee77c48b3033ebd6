import type { Failure } from "../../build/page.js";

/** The engine will not run the study on this file, and says why. */
export class Refusal extends Error {
  readonly question: Failure["question"];

  constructor({ message, question }: Failure) {
    super(message);
    this.question = question;
  }
}

export class Cancelled extends Error {
  override readonly name = "AbortError";

  constructor() {
    super("The work was cancelled.");
  }
}

export function crash(cause: string): Error {
  // Rust reports a failed allocation only as a trap.
  const message = /unreachable|memory|alloc/i.test(cause)
    ? "The engine stopped, most likely because it ran out of memory. Use fewer measures, rows or dates, and try again."
    : "The engine stopped because of a fault in Notchwise. Try again, and report it if it comes back.";
  return new Error(message, { cause });
}
