import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { walletsOf } from "../accounts/wallets";
import type { Tx } from "../context";
import { factorsOf, isActive, isEarlier } from "../factors/factor";
import { passkeysThatSignIn } from "../factors/kinds/passkey-index";

/** Refuses to take away the last way to sign in. One that an undo would remove is none. */
export async function assertWayInLeft(
  tx: Tx,
  account: Account,
  without: { wallet?: string; factorId?: number },
): Promise<void> {
  if (account.passwordHash !== null && account.passwordUse !== "once" && (account.email ?? account.username)) return;
  const wallets = await walletsOf(tx, account.id);
  if (wallets.some(({ address, stolenAt }) => address !== without.wallet && stolenAt === null)) return;
  const lasting = (await factorsOf(tx, account.id, tx.now)).filter(
    (factor) => isActive(factor) && isEarlier(factor, tx.now) && factor.id !== without.factorId,
  );
  if ((await passkeysThatSignIn(tx, lasting)).length > 0) return;
  const message = "This is the only way to sign in. First add a passkey, another wallet, or an email and a password.";
  throw new Refusal("conflict", message, { reason: "last_sign_in" });
}
