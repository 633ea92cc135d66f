import { SECOND, toIso } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { earlierEmailOf, updateAccount, type Account } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { restrictWallet, type Wallet } from "../accounts/wallets";
import { audit } from "../audit";
import type { Tx } from "../context";
import { factorsOf, isActive, isEarlier, isProvisional, isWeakened, updateFactor, type Factor } from "./factor";

// A change of factors that was made without strong proof must wait, so that the owner can undo it.

/** When the account's hold ends, if it is on one. */
export function holdOf(account: Account, now: number): number | undefined {
  return account.holdUntil !== null && account.holdUntil > now ? account.holdUntil : undefined;
}

export function walletHoldOf(account: Account, { address, claimedUntil }: Wallet, now: number): number | undefined {
  const until = Math.max(account.holdSpares === address ? 0 : (account.holdUntil ?? 0), claimedUntil ?? 0);
  return until > now ? until : undefined;
}

export function onHold(until: number, consequence: string): Refusal {
  const message = `A change was made without strong proof, so until ${toIso(until)} ${consequence}.`;
  return new Refusal(
    "wallet_on_hold",
    `${message} An earlier factor can undo the change, and so can the recovery wallet.`,
  );
}

/** The end of a hold that starts now. */
export function holdEnd({ now, settings }: Tx): number {
  return now + settings.approvals.holdSeconds * SECOND;
}

export function approves({ settings }: Tx, { type }: Factor): boolean {
  return settings.approvals.factors.includes(type);
}

/** Whether a factor waits for the hold to end in order to approve. */
export function awaitsApproving(tx: Tx, factors: Factor[]): boolean {
  return factors.some((one) => isActive(one) && approves(tx, one) && isProvisional(one, tx.now) && !isWeakened(one));
}

/**
 * Call after a change of factors without strong proof. If it has taken factors away, and left others but none that
 * the owner is sure to hold, she could neither sign in nor undo it without a hold.
 */
export async function holdIfDisplaced(tx: Tx, account: Account, factors: Factor[]): Promise<void> {
  const active = factors.filter(isActive);
  if (awaitsApproving(tx, factors) || active.length === 0 || !factors.some(({ state }) => state === "retired")) return;
  if (!active.some((factor) => approves(tx, factor) && isEarlier(factor, tx.now))) await startHold(tx, account, null);
}

/** For a wallet that may have been guarded in data that the store has lost. No factor of the account lifts this. */
export async function holdClaimedWallet(tx: Tx, account: Account, wallet: string): Promise<void> {
  const until = holdEnd(tx);
  await restrictWallet(tx, wallet, { claimedUntil: until });
  await notify(tx, account, "wallet.claimed", { wallet, until });
}

/** Starts a hold, or starts it over. Whatever could undo the change, or be undone, lasts as long as the hold does. */
export async function startHold(tx: Tx, account: Account, spares: string | null): Promise<void> {
  const holdUntil = holdEnd(tx);
  const startsOver = holdOf(account, tx.now) !== undefined;
  const factors = await factorsOf(tx, account.id, tx.now);
  const earlierEmailUntil = earlierEmailOf(account, tx.now) === null ? null : holdUntil;
  await updateAccount(tx, account, { holdUntil, holdSpares: spares, earlierEmailUntil });
  // The removed factors go only once others have taken their place, or an intruder could outwait them with a phone.
  const added = awaitsApproving(tx, factors);
  for (const factor of factors) {
    if (factor.state === "retired")
      await updateFactor(tx, factor, { expiresAt: added || holdUntil <= tx.now ? holdUntil : null });
    if (isProvisional(factor, tx.now) && !isWeakened(factor))
      await updateFactor(tx, factor, { provisionalUntil: holdUntil });
  }
  const details = { until: holdUntil, spares, added };
  if (holdUntil > tx.now) await notify(tx, account, "hold.started", details, { isNews: !startsOver });
  else await audit(tx, "hold.started", account, details);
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
