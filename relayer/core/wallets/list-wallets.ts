import type { Chain } from "../../chain/chain";
import type { Session } from "../accounts/sessions";
import { assertOwnsWallet, isProvedOn, walletsOf } from "../accounts/wallets";
import { chainOf, type ApprovalContext } from "../chain-context";
import { readVerifiedActor } from "../factors/authority";
import { walletHoldOf } from "../factors/holds";
import { findWatch, knownRecoveryWallet, pendingEscapes, type PendingEscape } from "./chain-state";
import { isRevoked } from "./revoke-recovery-wallet";

export interface WalletOnChain {
  chain: Chain;
  /** When the watcher last reached the chain's head. */
  checkedAt: number | undefined;
  hasEscapes: boolean | undefined;
  /** Null if it has none, and undefined if that is not known. */
  recoveryWallet: string | null | undefined;
  recoveryWalletRevoked: boolean;
  escapes: PendingEscape[];
  escapeCount: number;
}

export interface WalletStatus {
  address: string;
  /** The chains on which it need not sign again before it gets approvals. */
  provedOn: number[];
  holdUntil: number | undefined;
  /** False once its key has been reported stolen. */
  signIn: boolean;
}

export async function listWallets(ctx: ApprovalContext, session: Session): Promise<WalletStatus[]> {
  const { account } = await readVerifiedActor(ctx, session);
  return (await walletsOf(ctx, account.id)).map((wallet) => ({
    address: wallet.address,
    provedOn: [...ctx.chains.keys()].filter((chainId) => isProvedOn(wallet, chainId)),
    holdUntil: walletHoldOf(account, wallet, ctx.clock()),
    signIn: wallet.stolenAt === null,
  }));
}

/** For an address from {@link listWallets}. */
export function walletOnChains(ctx: ApprovalContext, wallet: string): Promise<WalletOnChain[]> {
  return Promise.all([...ctx.chains.values()].map((chain) => walletOnChain(ctx, chain, wallet)));
}

async function walletOnChain(ctx: ApprovalContext, chain: Chain, wallet: string): Promise<WalletOnChain> {
  const watch = await findWatch(ctx, chain);
  const recoveryWallet = await knownRecoveryWallet(ctx, chain, watch, wallet);
  return {
    chain,
    checkedAt: watch?.checkedAt ?? undefined,
    hasEscapes: watch && watch.escapeWindow > 0,
    recoveryWallet,
    recoveryWalletRevoked: recoveryWallet ? await isRevoked(ctx, { wallet, recoveryWallet }) : false,
    ...(await pendingEscapes(ctx, watch, wallet)),
  };
}

/** What the chain says, for one of the account's own wallets. */
export async function readRecoveryWallet(
  ctx: ApprovalContext,
  session: Session,
  address: string,
  chainId: number,
): Promise<string | undefined> {
  const chain = chainOf(ctx, chainId);
  await assertOwnsWallet(ctx, session.accountId, address);
  return chain.recoveryWalletOf(address);
}
