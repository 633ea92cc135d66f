import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { restrictWallet, walletsOf } from "../accounts/wallets";
import type { Tx } from "../context";
import { factorsOf, isActive, isEarlier } from "../factors/factor";
import { passkeysThatSignIn } from "../factors/kinds/passkey-index";

interface Without {
  wallet?: string;
  factorId?: number;
}

/** One that an undo would remove is none. */
async function hasWayIn(tx: Tx, account: Account, without: Without = {}): Promise<boolean> {
  const { passwordHash, passwordUse, email, username } = account;
  if (passwordHash !== null && passwordUse !== "once" && (email ?? username)) return true;
  const wallets = await walletsOf(tx, account.id);
  if (wallets.some(({ address, stolenAt }) => address !== without.wallet && stolenAt === null)) return true;
  const lasting = (await factorsOf(tx, account.id, tx.now)).filter(
    (factor) => isActive(factor) && isEarlier(factor, tx.now) && factor.id !== without.factorId,
  );
  return (await passkeysThatSignIn(tx, lasting)).length > 0;
}

/** Refuses to take away the last way to sign in. */
export async function assertWayInLeft(tx: Tx, account: Account, without: Without): Promise<void> {
  if (await hasWayIn(tx, account, without)) return;
  const message = "This is the only way to sign in. First add a passkey, another wallet, or an email and a password.";
  throw new Refusal("conflict", message, { reason: "last_sign_in" });
}

/**
 * Call when someone else has taken the account's name away, so that no reset link can bring the password back.
 * A stolen key that signs in is only a first factor, whereas a wallet that nobody can sign in for is frozen.
 */
export async function readmitKeysIfLockedOut(tx: Tx, account: Account): Promise<void> {
  if (account.email !== null || (await hasWayIn(tx, account))) return;
  for (const { address } of await walletsOf(tx, account.id)) {
    await restrictWallet(tx, address, { stolenAt: null });
    await notify(tx, account, "wallet.sign_in", { wallet: address, allowed: true });
  }
}
