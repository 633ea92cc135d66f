import { createInterface } from "node:readline";
import { SetupError } from "../common/errors";
import { password } from "../common/fields";
import { inform } from "./output";

const VARIABLE = "ONLY2FA_ADMIN_PASSWORD";

/** From the environment, a pipe or a prompt; never from an argument, which other users of the machine can read. */
export async function askPassword(): Promise<string> {
  const given = process.env[VARIABLE] || (await readPassword());
  if (password.safeParse(given).success) return given;
  throw new SetupError(`Give a password of up to ${password.maxLength} characters, in ${VARIABLE} or at the prompt.`);
}

async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY;
  // With no output stream, what is typed is not echoed.
  const reader = createInterface({ input: process.stdin, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    if (terminal) process.stderr.write(prompt);
    const line = await lines.next();
    if (terminal) inform("");
    return line.done ? "" : line.value;
  };
  try {
    const typed = await ask("Password: ");
    if (terminal && typed && typed !== (await ask("Again: "))) throw new SetupError("The two passwords differ.");
    return typed;
  } finally {
    reader.close();
  }
}
