import { SECOND, toIso } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { earlierEmailOf, updateAccount, type Account } from "../accounts/account";
import { portalLink } from "../accounts/tickets";
import { audit } from "../audit";
import { trySpend } from "../caps";
import type { Tx } from "../context";
import { queueMail, queueTexts } from "../outbox";
import { factorsOf, isEarlier, isProvisional, isWeakened, updateFactor, type Factor } from "./factor";

// An approving factor that was added without strong proof must wait before it can move anything.

/** When the account's hold ends, if it is on one. */
export function holdOf(account: Account, now: number): number | undefined {
  return account.holdUntil !== null && account.holdUntil > now ? account.holdUntil : undefined;
}

export function holdOnWallet(account: Account, wallet: string, now: number): number | undefined {
  return account.holdSpares === wallet ? undefined : holdOf(account, now);
}

export function onHold(until: number, consequence: string): Refusal {
  const message = `A factor was added without strong proof, so until ${toIso(until)} ${consequence}.`;
  return new Refusal("wallet_on_hold", `${message} An earlier factor can undo the change.`);
}

/** The end of a hold that starts now. */
export function holdEnd({ now, settings }: Tx): number {
  return now + settings.approvals.holdSeconds * SECOND;
}

/** Starts a hold, or starts it over. Whatever could undo the change, or be undone, lasts as long as the hold does. */
export async function startHold(tx: Tx, account: Account, spares: string | null): Promise<void> {
  const holdUntil = holdEnd(tx);
  const startsOver = holdOf(account, tx.now) !== undefined;
  const factors = await factorsOf(tx, account.id, tx.now);
  const earlierEmailUntil = earlierEmailOf(account, tx.now) === null ? null : holdUntil;
  await updateAccount(tx, account, { holdUntil, holdSpares: spares, earlierEmailUntil });
  for (const factor of factors) {
    if (factor.state === "retired") await updateFactor(tx, factor, { expiresAt: holdUntil });
    if (isProvisional(factor, tx.now) && !isWeakened(factor))
      await updateFactor(tx, factor, { provisionalUntil: holdUntil });
  }
  await audit(tx, "hold.started", account, { until: holdUntil, spares });
  if (holdUntil > tx.now) await notifyOwner(tx, account, factors, holdUntil, startsOver);
}

export function liftHold(tx: Tx, account: Account): Promise<void> {
  return updateAccount(tx, account, { holdUntil: null, holdSpares: null });
}

/** For an account that is being disabled, whose owner can then undo nothing. Only a running hold stays on record. */
export async function suspendHold(tx: Tx, account: Account): Promise<void> {
  if (!holdOf(account, tx.now)) return liftHold(tx, account);
  for (const factor of await factorsOf(tx, account.id, tx.now)) {
    if (factor.state === "retired") await updateFactor(tx, factor, { expiresAt: null });
  }
}

/** Starts a suspended hold over, or an admin could keep the owner out until it has ended. */
export async function resumeHold(tx: Tx, account: Account): Promise<void> {
  const { holdUntil, holdSpares } = account;
  if (holdUntil === null) return;
  for (const factor of await factorsOf(tx, account.id, tx.now)) {
    const wasOnHold = (factor.provisionalUntil ?? 0) >= holdUntil && !isWeakened(factor);
    if (wasOnHold) await updateFactor(tx, factor, { provisionalUntil: holdEnd(tx) });
  }
  await startHold(tx, account, holdSpares);
}

async function notifyOwner(tx: Tx, account: Account, factors: Factor[], until: number, again: boolean): Promise<void> {
  const { issuer } = tx.settings.totp;
  const text =
    `${issuer}: a new second factor was added to your account. Any wallets that it has are on hold until ` +
    `${new Date(until).toUTCString()}. If this was not you, sign in and undo it with a factor that you had before: ` +
    portalLink(tx, "wallets");

  const subject = `${issuer}: a second factor was added, and is on hold`;
  // The earlier address is told however long ago it was replaced, since an intruder can wait.
  for (const to of tx.canMail ? distinct([account.email, account.earlierEmail]) : []) {
    // Only repeats are capped, so no cap can silence a new hold.
    if (again && !(await trySpend(tx, ["mailsPerAddressPerHour", `hold:${account.id}:${to}`]))) continue;
    await queueMail(tx, [{ to, subject, text }]);
  }

  if (!tx.canText) return;
  const earlier = factors.filter((factor) => isEarlier(factor, tx.now));
  for (const to of distinct([account.mobile, ...earlier.map(({ phone }) => phone)])) {
    // A cap apart from that on codes, which an intruder could use up in order to silence this notice.
    if (await trySpend(tx, ["noticesPerNumberPerDay", `${account.id}:${to}`])) await queueTexts(tx, [{ to, text }]);
  }
}

function distinct(values: (string | null)[]): string[] {
  return [...new Set(values)].filter((value) => value !== null);
}
