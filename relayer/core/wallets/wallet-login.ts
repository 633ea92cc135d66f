import { HOUR } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { createAccount, lockAccount, type Account } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import type { OpenedSession } from "../accounts/sessions";
import { assertKeyNotStolen, findWallet, insertWallet, restrictWallet, updateWallet } from "../accounts/wallets";
import { audit } from "../audit";
import { spendSignUp } from "../caps";
import { chainOf, type ApprovalContext } from "../chain-context";
import { transact, type Tx } from "../context";
import { notEnrolled } from "../factors/factor";
import { mayHaveForgotten } from "../forgetting";
import { openSession, type LoginOptions } from "../sign-in/open-session";
import { assertNotRevoked } from "./revoke-recovery-wallet";
import { checkWalletProof, type SignedChallenge } from "./wallet-challenges";

const RECOVERY_SESSION_LIFETIME = HOUR;

/** The account that has the wallet, locked. The wallet may move while the lock is awaited, so it is read again. */
export async function lockWalletOwner(tx: Tx, address: string): Promise<Account | undefined> {
  const wallet = await findWallet(tx, address);
  if (!wallet) return undefined;
  const account = await lockAccount(tx, wallet.accountId);
  return (await findWallet(tx, address))?.accountId === account.id ? account : lockWalletOwner(tx, address);
}

/** A wallet's first sign-in creates its account. */
export async function logInWithWallet(
  ctx: ApprovalContext,
  signed: SignedChallenge,
  { ip, ...options }: LoginOptions & { ip: string },
): Promise<OpenedSession> {
  const { address, chainId, spend } = await checkWalletProof(ctx, signed);
  const logIn = (): Promise<OpenedSession> =>
    transact(ctx, async (tx) => {
      await spend(tx);
      const account = (await lockWalletOwner(tx, address)) ?? (await createWalletAccount(tx, address, ip));
      await assertKeyNotStolen(tx, address);
      return openSession(tx, account, { method: "wallet", wallet: address, chainId }, options);
    });
  // Of two first sign-ins at once, the second finds the account that the first has made.
  return logIn().catch((error: unknown) => {
    if (error instanceof Refusal && error.code === "already_exists") return logIn();
    throw error;
  });
}

async function createWalletAccount(tx: Tx, address: string, ip: string): Promise<Account> {
  await spendSignUp(tx, ip);
  const account = await createAccount(tx, {});
  await insertWallet(tx, account, address);
  await audit(tx, "account.created", account, { wallet: address });
  return account;
}

/** Opens a session that may enrol one approving factor, on the word of the recovery wallet that is bound on chain. */
export async function recoverWallet(
  ctx: ApprovalContext,
  { chainId, primaryWallet, ...signed }: SignedChallenge & { chainId: number; primaryWallet: string },
  { client, place }: LoginOptions,
): Promise<OpenedSession> {
  const chain = chainOf(ctx, chainId);
  const proof = await checkWalletProof(ctx, signed, primaryWallet);
  if (proof.signedOn !== chainId || proof.address !== (await chain.recoveryWalletOf(primaryWallet))) {
    await transact(ctx, async (tx) => {
      const about = { id: (await findWallet(tx, primaryWallet))?.accountId };
      await audit(tx, "recovery.failed", about, { wallet: primaryWallet, by: proof.address });
    });
    throw new Refusal("invalid_credentials", `The signer is not this wallet's recovery wallet on chain ${chainId}.`);
  }
  return transact(ctx, async (tx) => {
    await proof.spend(tx);
    const account = await accountToRecover(tx, primaryWallet);
    await assertNotRevoked(tx, { wallet: primaryWallet, recoveryWallet: proof.address });
    await notify(tx, account, "recovery.started", { wallet: primaryWallet, by: proof.address, chainId });
    const expiresAt = tx.now + RECOVERY_SESSION_LIFETIME;
    const firstFactor = { method: "recovery", wallet: primaryWallet, mayRecover: 1, expiresAt } as const;
    return openSession(tx, account, firstFactor, { client, place });
  });
}

/** A wallet that the store has forgotten starts over in an account of its own: whoever has it now may be a thief. */
async function accountToRecover(tx: Tx, address: string): Promise<Account> {
  const holder = await lockWalletOwner(tx, address);
  if (holder && holder.enrolledAt !== null) {
    if (((await findWallet(tx, address))?.claimedUntil ?? 0) <= tx.now) return holder;
  } else if (!(await mayHaveForgotten(tx, [address]))) {
    throw notEnrolled("This wallet has never enrolled here. Sign in with it.");
  }
  const account = await createAccount(tx, { enrolledAt: tx.now });
  await audit(tx, "account.created", account, { wallet: address });
  if (holder) {
    await updateWallet(tx, address, { accountId: account.id, formerAccountId: null, provedOn: "" });
    await restrictWallet(tx, address, { claimedUntil: null, stolenAt: null });
    await afterCredentialChange(tx, holder);
    await notify(tx, holder, "wallet.transferred", { wallet: address, to: account.id });
  } else {
    await insertWallet(tx, account, address);
  }
  return account;
}
