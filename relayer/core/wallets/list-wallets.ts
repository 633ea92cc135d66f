import type { Session } from "../accounts/sessions";
import { assertOwnsWallet, isProvedOn, walletsOf } from "../accounts/wallets";
import { chainOf, type ApprovalContext } from "../chain-context";
import { readVerifiedActor } from "../factors/authority";
import { holdOnWallet } from "../factors/holds";

export interface WalletStatus {
  address: string;
  /** The chains on which it need not sign again before it gets approvals. */
  provedOn: number[];
  holdUntil: number | undefined;
}

export async function listWallets(ctx: ApprovalContext, session: Session): Promise<WalletStatus[]> {
  const { account } = await readVerifiedActor(ctx, session);
  return (await walletsOf(ctx, account.id)).map((wallet) => ({
    address: wallet.address,
    provedOn: [...ctx.chains.keys()].filter((chainId) => isProvedOn(wallet, chainId)),
    holdUntil: holdOnWallet(account, wallet.address, ctx.clock()),
  }));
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
