import { createInterface } from "node:readline";
import { SetupError } from "../common/errors";
import { inform } from "./output";

/** From a prompt or a pipe; never from an argument, which other users of the machine can read. */
export async function readPassword(prompt: string, { twice = false } = {}): Promise<string> {
  const terminal = process.stdin.isTTY;
  // With no output stream, what is typed is not echoed.
  const reader = createInterface({ input: process.stdin, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (question: string): Promise<string> => {
    if (terminal) process.stderr.write(question);
    const line = await lines.next();
    if (terminal) inform("");
    return line.done ? "" : line.value;
  };
  try {
    const typed = await ask(prompt);
    if (twice && terminal && typed && typed !== (await ask("Again: ")))
      throw new SetupError("The two passwords differ.");
    return typed;
  } finally {
    reader.close();
  }
}
