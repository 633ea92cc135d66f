import { updateAccount, type Account } from "../accounts/account";
import { beforeContactChange } from "../accounts/notices/contacts";
import { notify, tell } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import { audit, type AuditDetails } from "../audit";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "../factors/actor";
import { authoriseChange, authoriseStrongChange, isStrong, type Authority, type Leniency } from "../factors/authority";
import {
  deleteFactors,
  factorsOf,
  isActive,
  isEarlier,
  pickFactor,
  updateFactor,
  type Factor,
} from "../factors/factor";
import { Guesses } from "../factors/guesses";
import { awaitsApproving, holdIfDisplaced, holdOf, onHold } from "../factors/holds";
import { forgetReset, noteReset } from "../factors/resets";
import { assertWayInLeft } from "./ways-in";

export function removeFactor(ctx: Context, session: Session, id: number, leniency?: Leniency): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const factor = pickFactor(actor.factors, id);
    const abandonsOwn = factor.state === "pending" && factor.sessionId === session.id;
    const authority = abandonsOwn ? { strong: false } : await authoriseChange(tx, actor, leniency);
    // Weak proof cannot take away what the owner is adding.
    if (!abandonsOwn && factor.state === "pending" && factor.addedWithStrongProof)
      await authoriseStrongChange(tx, actor);
    if (factor.type === "passkey" && isActive(factor)) await assertWayInLeft(tx, actor.account, { factorId: id });
    await removeOwnFactors(tx, actor, [factor], authority);
    if (!authority.strong && factor.state === "retired") await holdIfDisplaced(tx, actor.account, actor.factors);
  });
}

/** The owner turns MFA off. */
export function removeAllFactors(ctx: Context, session: Session, leniency?: Leniency): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const listed = actor.factors.filter(({ state }) => state !== "retired");
    await removeOwnFactors(tx, actor, listed, await authoriseChange(tx, actor, leniency));
  });
}

export async function removeOwnFactors(tx: Tx, actor: Actor, removed: Factor[], { strong }: Authority): Promise<void> {
  const { account, session, factors } = actor;
  const hold = holdOf(account, tx.now);
  if (hold && !strong && awaitsApproving(tx, factors) && removed.some((factor) => isEarlier(factor, tx.now))) {
    throw onHold(hold, "the earlier factors cannot be removed");
  }
  const credentials = removed.filter(isActive);
  if (credentials.length > 0)
    await tell(tx, account, "factor.removed", { type: credentials.map(({ type }) => type).join(", ") });
  if (credentials.some((factor) => isEarlier(factor, tx.now))) await forgetReset(tx, account);
  if (credentials.some(({ phone }) => phone)) await beforeContactChange(tx, account, "sms", { strong });
  const remaining = factors.filter((factor) => isActive(factor) && !removed.includes(factor));
  if (strong && account.passkeyOnly && !remaining.some((factor) => isStrong(tx, account, factor))) {
    await updateAccount(tx, account, { passkeyOnly: 0 });
  }
  // With strong proof nothing needs undoing, but the last strong factors are what lets a guarded wallet enrol again.
  const succeeded = remaining.some((factor) => isStrong(tx, account, factor));
  await retireOrDelete(tx, removed, (factor) => !strong || (!succeeded && isStrong(tx, account, factor)));
  actor.factors = await factorsOf(tx, account.id, tx.now);
  for (const { id, type } of removed) await audit(tx, "factor.removed", account, { factorId: id, type, strong });
  if (credentials.length > 0) await afterCredentialChange(tx, account, session);
}

/** An admin's or a platform's reset. The caller has decided that it is allowed; it is never strong. */
export async function resetFactors(tx: Tx, account: Account, details: AuditDetails): Promise<void> {
  const listed = (await factorsOf(tx, account.id, tx.now)).filter(({ state }) => state !== "retired");
  if (listed.some(isActive)) {
    await notify(tx, account, "factors.reset", details);
    await beforeContactChange(tx, account, "sms", { strong: false });
    await noteReset(tx, account);
  } else {
    await audit(tx, "factors.reset", account, details);
  }
  await retireOrDelete(tx, listed, () => true);
  // Wrong guesses at the old factors must not keep the owner from confirming a new one.
  await Guesses.ofAccount(tx, account).endRun();
  await afterCredentialChange(tx, account);
}

/** Only an earlier factor is ever kept: a pending or provisional one must not come back through an undo. */
async function retireOrDelete(tx: Tx, factors: Factor[], worthKeeping: (factor: Factor) => boolean): Promise<void> {
  const kept = factors.filter((factor) => isEarlier(factor, tx.now) && worthKeeping(factor));
  await deleteFactors(
    tx,
    factors.filter((factor) => !kept.includes(factor)),
  );
  for (const factor of kept) await updateFactor(tx, factor, { state: "retired" });
}
