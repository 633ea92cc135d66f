import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { notify, tell } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import { updateSession, type Session } from "../accounts/sessions";
import { invalidTicket, issueTicket, readTicket } from "../accounts/tickets";
import {
  assertKeyNotStolen,
  assertOwnsWallet,
  createSuccessor,
  findWallet,
  insertWallet,
  isProvedOn,
  recordWalletProof,
  updateWallet,
  walletsOf,
} from "../accounts/wallets";
import { audit } from "../audit";
import type { ApprovalContext } from "../chain-context";
import { assertWayInLeft } from "../changes/ways-in";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "../factors/actor";
import { authoriseStrongChange, isSettingUp } from "../factors/authority";
import { factorsOf, isActive, notEnrolled } from "../factors/factor";
import { holdClaimedWallet, holdOf, onHold } from "../factors/holds";
import { authoriseLastingChange } from "../factors/resets";
import { mayHaveForgotten } from "../forgetting";
import { checkWalletProof, type SignedChallenge } from "./wallet-challenges";
import { lockWalletOwner } from "./wallet-login";

/** Links a wallet, or proves one of the account's own again. Returns its address. */
export async function linkWallet(
  ctx: ApprovalContext,
  session: Session,
  { transferToken, ...signed }: SignedChallenge & { transferToken?: string },
): Promise<string> {
  const proof = await checkWalletProof(ctx, signed);
  const { address } = proof;
  return withActor(ctx, session, async (tx, actor) => {
    const { account } = actor;
    const authority = await authoriseLastingChange(tx, actor);
    await proof.spend(tx);
    const owner = await lockWalletOwner(tx, address);
    const wallet = await findWallet(tx, address);
    // A key that was shut out before it had signed again must still be able to, or its wallet would get no approvals.
    const owesProof = wallet?.accountId === account.id && !isProvedOn(wallet, proof.chainId);
    if (!(owesProof && authority.strong)) await assertKeyNotStolen(tx, address);
    if (owner?.id !== account.id) {
      if ((await walletsOf(tx, account.id)).length >= tx.settings.limits.walletsPerAccount) {
        throw new Refusal("conflict", "This account has as many wallets as limits.walletsPerAccount allows.");
      }
      if (owner) await takeOver(tx, actor, owner, address, transferToken);
      else await insertWallet(tx, account, address);
      const becomesGuarded = account.enrolledAt !== null && (owner?.enrolledAt ?? null) === null;
      if (becomesGuarded && (await mayHaveForgotten(tx, [address]))) await holdClaimedWallet(tx, account, address);
      if (!isSettingUp(tx, account, authority)) await tell(tx, account, "wallet.linked", { wallet: address });
    }
    if (actor.factors.some(isActive)) await recordWalletProof(tx, account, proof);
    await audit(tx, "wallet.linked", account, { wallet: address });
    return address;
  }).catch((error: unknown) => {
    // Another account has won a race for the same wallet.
    throw error instanceof Refusal && error.code === "already_exists" ? walletTaken() : error;
  });
}

function walletTaken(): Refusal {
  return new Refusal("wallet_taken", "This wallet belongs to another account, which can give a transferToken for it.");
}

/** A wallet belongs to one account. It moves with that account's consent, or back to the one that unlinked it. */
async function takeOver(tx: Tx, actor: Actor, owner: Account, address: string, transferToken?: string): Promise<void> {
  if (transferToken !== undefined) {
    const ticket = await readTicket(tx, tx.now, transferToken, "wallet_transfer");
    if (ticket.accountId !== owner.id || ticket.subject !== address) throw invalidTicket();
  } else {
    const returning = (await findWallet(tx, address))?.formerAccountId === actor.account.id;
    if (!returning || (await factorsOf(tx, owner.id, tx.now)).some(isActive)) throw walletTaken();
  }
  if (owner.enrolledAt !== null) {
    if (actor.account.enrolledAt === null) throw notEnrolled("Enrol a factor before taking over a guarded wallet.");
    await authoriseStrongChange(tx, actor);
  }
  await updateWallet(tx, address, { accountId: actor.account.id, formerAccountId: null, provedOn: "" });
  await afterCredentialChange(tx, owner);
  await notify(tx, owner, "wallet.transferred", { wallet: address, to: actor.account.id });
}

/** A wallet that has left its account is beyond an undo, so leaving takes strong proof and no hold. */
async function authoriseRelease(tx: Tx, actor: Actor, address: string): Promise<void> {
  await authoriseStrongChange(tx, actor);
  await assertOwnsWallet(tx, actor.account.id, address);
  const hold = holdOf(actor.account, tx.now);
  if (hold) throw onHold(hold, "no wallet can leave this account");
}

/** The account's consent to one of its wallets being linked to another account. */
export function offerWallet(
  ctx: Context,
  session: Session,
  address: string,
): Promise<{ token: string; expiresAt: number }> {
  return withActor(ctx, session, async (tx, actor) => {
    await authoriseRelease(tx, actor, address);
    await audit(tx, "wallet.offered", actor.account, { wallet: address });
    return issueTicket(tx, actor.account, "wallet_transfer", address);
  });
}

export function unlinkWallet(ctx: Context, session: Session, address: string): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const { account } = actor;
    await authoriseRelease(tx, actor, address);
    await assertWayInLeft(tx, account, { wallet: address });
    if (account.enrolledAt === null) {
      await tx.db.deleteFrom("wallets").where("address", "=", address).execute();
    } else {
      const successor = await createSuccessor(tx, account);
      await updateWallet(tx, address, { accountId: successor.id, formerAccountId: account.id });
    }
    if (actor.session.wallet === address) await updateSession(tx, actor.session, { wallet: null });
    await afterCredentialChange(tx, account, actor.session);
    await notify(tx, account, "wallet.unlinked", { wallet: address });
  });
}
