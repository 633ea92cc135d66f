import { InvalidArgumentError, type Command } from "commander";
import { SetupError } from "../common/errors";
import { address } from "../common/fields";
import { findAccount } from "../core/accounts/account";
import { findWallet } from "../core/accounts/wallets";
import type { Context } from "../core/context";
import { printResult } from "./output";
import { withContext } from "./settings";

// What the commands for organisations, admins, users and tokens share.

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

export async function idOfUser(ctx: Context, typed: string): Promise<string> {
  const name = typed.trim().toLowerCase();
  const id = address.safeParse(name).success
    ? (await findWallet(ctx, name))?.accountId
    : (
        (await findAccount(ctx, name.includes("@") ? "email" : "username", name)) ??
        (await findAccount(ctx, "id", name))
      )?.id;
  if (id === undefined) throw new SetupError(`There is no user ${typed}.`);
  return id;
}

export async function printFrom(command: Command, work: (ctx: Context) => Promise<object>): Promise<void> {
  printResult(await withContext(command, work));
}

export function withPaging(command: Command): Command {
  return command
    .option("--limit <number>", "items in the page")
    .option("--before <next>", "the `next` of the page before");
}
