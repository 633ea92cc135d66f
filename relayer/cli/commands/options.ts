import { InvalidArgumentError, type Command } from "commander";

export const USER = "an email address, username, wallet or id";

export function wholeNumber(typed: string): number {
  if (!/^\d{1,15}$/.test(typed.trim())) throw new InvalidArgumentError("It must be a whole number.");
  return Number(typed);
}

export function yesOrNo(typed: string): boolean {
  if (!/^(yes|true|on|no|false|off)$/i.test(typed)) throw new InvalidArgumentError("It must be yes or no.");
  return /^(yes|true|on)$/i.test(typed);
}

/** For an option that may be repeated, or given several values with commas. `none` is the empty list. */
export function list(typed: string, earlier: string[] = []): string[] {
  return [...earlier, ...typed.split(/[\s,]+/).filter((value) => value !== "" && value !== "none")];
}

export function withPaging(command: Command): Command {
  return command
    .option("--limit <number>", "items in the page")
    .option("--before <next>", "the `next` of the page before");
}
