import { HOUR } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { createAccount, lockAccount, type Account } from "../accounts/account";
import type { OpenedSession } from "../accounts/sessions";
import { findWallet, insertWallet } from "../accounts/wallets";
import { audit } from "../audit";
import { spendSignUp } from "../caps";
import { chainOf, type ApprovalContext } from "../chain-context";
import { transact, type Tx } from "../context";
import { notEnrolled } from "../factors/factor";
import { openSession, type LoginOptions } from "../sign-in/open-session";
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
  { client }: LoginOptions,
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
    const account = await lockWalletOwner(tx, primaryWallet);
    if (!account || account.enrolledAt === null)
      throw notEnrolled("This wallet has never enrolled here. Sign in with it.");
    await audit(tx, "recovery.started", account, { wallet: primaryWallet, by: proof.address, chainId });
    const expiresAt = tx.now + RECOVERY_SESSION_LIFETIME;
    return openSession(
      tx,
      account,
      { method: "recovery", wallet: primaryWallet, mayRecover: 1, expiresAt },
      { client },
    );
  });
}
