import { randomInt } from "node:crypto";
import { updateAccount, type Account } from "../accounts/account";
import { passwordPolicyOf } from "../accounts/password-policy";
import { hashNewPassword, setPassword, type NewPassword } from "../accounts/passwords";
import type { Context, Tx } from "../context";
import { auditUser, type Target } from "./caller";

/** One set for each rule that a policy can have, without the characters that look alike. */
const SETS = ["ABCDEFGHJKLMNPQRSTUVWXYZ", "abcdefghijkmnpqrstuvwxyz", "23456789", "-_"];
const LEAST_LENGTH = 20;

export interface GeneratedPassword {
  password: string;
  hash: string;
}

/** Meets the user's policy. It starts with a letter, so that a spreadsheet takes it as text. */
export async function generatePassword(ctx: Context, { user, organisation }: Target): Promise<GeneratedPassword> {
  const length = Math.max(LEAST_LENGTH, passwordPolicyOf(organisation).minLength);
  const password = Array.from({ length }, (_, place) => SETS[place] ?? SETS.slice(0, -1).join(""))
    .map((characters) => characters[randomInt(characters.length)])
    .join("");
  return { password, hash: await hashNewPassword(ctx, user, password) };
}

export function unblockPassword(tx: Tx, user: Account): Promise<void> {
  return updateAccount(tx, user, { passwordBlocked: 0, wrongPasswords: 0 });
}

/** The failures that blocked the old password say nothing of this one. */
export async function assignPassword(tx: Tx, target: Target, password: NewPassword): Promise<void> {
  await setPassword(tx, target.user, password);
  await unblockPassword(tx, target.user);
  await auditUser(tx, password.hash === null ? "password.removed" : "password.assigned", target, { use: password.use });
}
