import { updateAccount, type Account } from "../accounts/account";
import { beforeContactChange } from "../accounts/notices/contacts";
import { tell } from "../accounts/notices/notify";
import { afterCredentialChange, demoteSessions } from "../accounts/revocation";
import { updateSession } from "../accounts/sessions";
import { dropTickets } from "../accounts/tickets";
import { reachesOtherWallet, walletsOf } from "../accounts/wallets";
import { audit } from "../audit";
import type { Tx } from "../context";
import type { Actor } from "../factors/actor";
import { isSettingUp, isStrong, recordProof } from "../factors/authority";
import { deleteFactors, factorsOf, isActive, isProvisional, updateFactor, type Factor } from "../factors/factor";
import { approves, holdEnd, holdIfDisplaced, holdOf, liftHold, startHold } from "../factors/holds";
import { issueBackupCodes } from "../factors/kinds/backup-codes";
import { assertRoomForFactor, insertPendingFactor } from "../factors/pending-factor";
import { mayHaveForgotten } from "../forgetting";
import { removeOwnFactors } from "./remove-factors";

/**
 * Turns a pending factor into an active one, and starts a hold where the proof was not strong.
 * Returns backup codes if the factor is a set of them, or if `withBackupCodes` asks for a set beside it.
 */
export async function activateFactor(
  tx: Tx,
  actor: Actor,
  factor: Factor,
  withBackupCodes: boolean,
): Promise<string[] | undefined> {
  const { account, session } = actor;
  assertRoomForFactor(tx, actor, factor);
  const guarded = account.enrolledAt !== null;
  const firstEver = !guarded && !(await mayHaveEnrolledBefore(tx, account));
  const onlyFactor = !actor.factors.some(isActive);
  // Another session may have got the code by a SIM swap, so it does not inherit the proof that added the factor.
  const addedWithStrongProof = guarded && factor.addedWithStrongProof === 1 && factor.sessionId === session.id;
  const strong = factor.recoveredWallet
    ? await beginRecovery(tx, actor, factor.recoveredWallet)
    : firstEver || addedWithStrongProof;
  if (factor.phone && strong) await beforeContactChange(tx, account, "sms", { strong });

  const added = [factor];
  if (withBackupCodes && factor.type !== "backup") {
    added.push(await insertPendingFactor(tx, actor, { type: "backup" }, { strong }));
  }
  const approving = added.some((one) => approves(tx, one));
  // A hold is told of in graver words.
  const isNews = approving ? strong || holdEnd(tx) === tx.now : !isSettingUp(tx, account, { strong });
  if (guarded && isNews) await tell(tx, account, "factor.added", { type: factor.type });
  for (const one of added) {
    await updateFactor(tx, one, { state: "active", expiresAt: null, provisionalUntil: strong ? null : holdEnd(tx) });
    await audit(tx, "factor.added", account, { factorId: one.id, type: one.type, strong });
  }
  actor.factors = await factorsOf(tx, account.id, tx.now);

  const backup = added.find(({ type }) => type === "backup");
  const replaced = actor.factors.filter((one) => one.type === "backup" && isActive(one) && one.id !== backup?.id);
  if (backup && replaced.length > 0) await removeOwnFactors(tx, actor, replaced, { strong });
  if (onlyFactor) await beginAskingForFactors(tx, actor);

  if (approving) {
    if (!strong) await startHold(tx, account, factor.recoveredWallet);
    else if (!holdOf(account, tx.now))
      await deleteFactors(
        tx,
        actor.factors.filter(({ state }) => state === "retired"),
      );
  } else if (!strong) {
    await holdIfDisplaced(tx, account, actor.factors);
  }
  await dropTickets(tx, account, "enrolment");
  if (session.mayRecover) await updateSession(tx, session, { mayRecover: 0 });
  // Being handed backup codes proves nothing, so it must not renew the proof that allowed it.
  if (factor.type !== "backup" || onlyFactor || factor.recoveredWallet) {
    await recordProof(tx, actor, factor, firstEver || isStrong(tx, account, factor));
  }
  return backup && issueBackupCodes(tx, backup);
}

async function mayHaveEnrolledBefore(tx: Tx, { id }: Account): Promise<boolean> {
  const addresses = (await walletsOf(tx, id)).map(({ address }) => address);
  return mayHaveForgotten(tx, addresses);
}

/** Clears out what an intruder may have added. Returns whether the recovery wallet speaks for the whole account. */
async function beginRecovery(tx: Tx, { account, session, factors }: Actor, wallet: string): Promise<boolean> {
  await deleteFactors(
    tx,
    factors.filter((factor) => isProvisional(factor, tx.now)),
  );
  await afterCredentialChange(tx, account, session);
  await updateAccount(tx, account, { passkeyOnly: 0 });
  const onlyWallet = !(await reachesOtherWallet(tx, account, wallet));
  if (onlyWallet) await liftHold(tx, account);
  return onlyWallet;
}

/** Whatever was begun on the first factor alone stops counting. */
async function beginAskingForFactors(tx: Tx, { account, session, factors }: Actor): Promise<void> {
  await deleteFactors(
    tx,
    factors.filter(({ state }) => state === "pending"),
  );
  await demoteSessions(tx, account, session);
  await dropTickets(tx, account, "wallet_transfer");
  await tx.db.updateTable("sessions").set({ mustEnrol: 0 }).where("accountId", "=", account.id).execute();
  session.mustEnrol = 0;
  if (account.enrolledAt !== null) return;
  await updateAccount(tx, account, { enrolledAt: tx.now });
  // Signatures from before the first factor prove no wallet after it.
  await tx.db
    .updateTable("sessions")
    .set({ wallet: null })
    .where("accountId", "=", account.id)
    .where("id", "!=", session.id)
    .execute();
}
