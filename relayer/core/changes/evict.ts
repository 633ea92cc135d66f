import { recordOnAccount } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { forgetOtherPlaces } from "../accounts/places";
import { afterCredentialChange } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import { assertOwnsWallet, findWallet, restrictWallet } from "../accounts/wallets";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { withActor, type Actor } from "../factors/actor";
import { authoriseStrongChange } from "../factors/authority";
import { notEnrolled } from "../factors/factor";
import { authoriseLastingChange } from "../factors/resets";
import { assertWayInLeft } from "./ways-in";

// How an owner throws a thief out.

export function endOtherSessions(ctx: Context, session: Session): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    await authoriseLastingChange(tx, actor);
    await afterCredentialChange(tx, actor.account, actor.session);
    await forgetOtherPlaces(tx, actor.session);
    await audit(tx, "sessions.ended", actor.account);
  });
}

/** With `false`: "this key is stolen". The wallet stays the account's, whose other sign-ins get its approvals. */
export function allowWalletSignIn(ctx: Context, session: Session, wallet: string, allowed: boolean): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const { account } = actor;
    await authoriseStrongChange(tx, actor);
    await assertOwnsWallet(tx, account.id, wallet);
    if (account.enrolledAt === null) throw notEnrolled("Enrol a second factor first.");
    const wasAllowed = (await findWallet(tx, wallet))?.stolenAt === null;
    if (!allowed) {
      await assertWayInLeft(tx, account, { wallet });
      await afterCredentialChange(tx, account, actor.session);
      await startAfresh(tx, actor);
    }
    if (allowed === wasAllowed) return audit(tx, "wallet.sign_in", account, { wallet, allowed });
    await restrictWallet(tx, wallet, { stolenAt: allowed ? null : tx.now });
    await notify(tx, account, "wallet.sign_in", { wallet, allowed });
  });
}

/** Call once strong proof has taken a first factor from whoever held it: what they used up is the owner's again. */
export async function startAfresh(tx: Tx, { account, session }: Actor): Promise<void> {
  await recordOnAccount(tx, account, { guesses: null, wrongPasswords: 0 });
  await forgetOtherPlaces(tx, session);
}
