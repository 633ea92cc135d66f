import { hash, verify } from "@node-rs/argon2";
import { Refusal } from "../../common/errors";
import { flag } from "../../store/tables";
import { audit } from "../audit";
import { refund, spend, type Cap } from "../caps";
import { transact, type Context, type Tx } from "../context";
import { recordOnAccount, updateAccount, withAccount, type Account } from "./account";
import { tell } from "./notices/notify";
import { organisationOf } from "./organisation";
import { assertMeetsPolicy, passwordPolicyOf } from "./password-policy";
import { afterCredentialChange } from "./revocation";
import type { Session } from "./sessions";
import { dropTickets } from "./tickets";

/** OWASP's first recommendation for Argon2id, which is the library's default algorithm. */
const ARGON2 = { memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 };

/** Keyboards differ in how they compose the same accented letter. */
function normalise(password: string): string {
  return password.normalize("NFKC");
}

/** Checks a password against the policy of the account's organisation, and hashes it. Too slow for a transaction. */
export async function hashNewPassword(
  ctx: Context,
  account: Pick<Account, "organisationId">,
  password: string,
): Promise<string> {
  assertMeetsPolicy(password, passwordPolicyOf(await organisationOf(ctx, account)));
  return hash(normalise(password), ARGON2);
}

export interface NewPassword {
  /** Null turns password login off. */
  hash: string | null;
  use?: Account["passwordUse"];
}

/** `by` is the owner's session, which stays open. */
export async function setPassword(tx: Tx, account: Account, password: NewPassword, by?: Session): Promise<void> {
  const isInUse = account.passwordHash !== null || account.lastUsedAt !== null;
  if (isInUse && password.hash !== account.passwordHash) await tell(tx, account, "password.changed", {});
  await updateAccount(tx, account, {
    passwordHash: password.hash,
    passwordUse: password.use ?? "normal",
    passwordSetAt: tx.now,
    wrongPasswords: 0,
  });
  await dropTickets(tx, account, "password_reset", "invitation", "registration");
  await afterCredentialChange(tx, account, by);
}

/** One answer for every cause, so that it tells a guesser nothing. */
export function wrongCredentials(): Refusal {
  return new Refusal("invalid_credentials", "The name or password is wrong, or too many failures have blocked it.");
}

export interface PasswordClaim {
  account: Account | undefined;
  /** Stands in for an account that does not exist, which takes as long and meets the same cap. */
  name: string;
  password: string;
  /** It comes with something unguessable of the owner's, so the failures of others do not stop it. */
  vouched?: boolean;
}

/** Runs `effect` if the password is the account's. The attempt is counted before it is evaluated. */
export async function withPassword<Result>(
  ctx: Context,
  { account: found, name, password, vouched = false }: PasswordClaim,
  effect: (tx: Tx, account: Account) => Promise<Result>,
): Promise<Result> {
  // Failures against one password say nothing of the next.
  const cap: Cap = ["wrongPasswordsPerHour", found ? `${found.id} ${found.passwordHash} ${vouched}` : name];
  await transact(ctx, (tx) => spend(tx, cap));
  const matches = await matchesHash(password, found?.passwordHash);
  if (!found) {
    await transact(ctx, (tx) => audit(tx, "password.failed", {}));
    throw wrongCredentials();
  }
  const passed = await withAccount(ctx, found.id, async (tx, account) => {
    if (!matches || (account.passwordBlocked && !vouched) || account.passwordHash !== found.passwordHash) {
      return countFailure(tx, account);
    }
    await refund(tx, cap);
    if (account.wrongPasswords > 0 && !account.passwordBlocked)
      await recordOnAccount(tx, account, { wrongPasswords: 0 });
    return { result: await effect(tx, account) };
  });
  if (!passed) throw wrongCredentials();
  return passed.result;
}

async function matchesHash(password: string, stored: string | null | undefined): Promise<boolean> {
  if (stored) return verify(stored, normalise(password));
  await hash(normalise(password), ARGON2);
  return false;
}

async function countFailure(tx: Tx, account: Account): Promise<undefined> {
  await audit(tx, "password.failed", account);
  if (account.passwordHash === null || account.passwordBlocked) return;
  const { maxFailedAttempts } = passwordPolicyOf(await organisationOf(tx, account));
  const wrongPasswords = account.wrongPasswords + 1;
  const blocked = maxFailedAttempts > 0 && wrongPasswords >= maxFailedAttempts;
  await (blocked ? updateAccount : recordOnAccount)(tx, account, { wrongPasswords, passwordBlocked: flag(blocked) });
}
