import { Refusal } from "../../common/errors";
import type { ChainSettings, Settings } from "../../settings/settings";
import { findWallet, isProvedOn, type Wallet } from "../accounts/wallets";
import type { Tx } from "../context";
import type { Actor } from "../factors/actor";
import { approvingTypes } from "../factors/authority";
import { isActive, isWeakened, notEnrolled, type Factor } from "../factors/factor";
import { onHold, walletHoldOf } from "../factors/holds";
import { confirmedTargetOf, forbiddenTargetOf } from "./reach";

/** One call, as the protected contract will see it. Addresses are in lower case. */
export interface Call {
  to: string;
  data: string;
  value: bigint;
  caller: string;
}

export interface CallBatch {
  chainId: number;
  primaryWallet: string;
  calls: Call[];
  ttlSeconds?: number;
}

/** What the operator allows, whoever asks. */
export function assertAllowed(settings: Settings, chain: ChainSettings, batch: CallBatch): void {
  const { maxTtlSeconds } = settings.approvals;
  if ((batch.ttlSeconds ?? 0) > maxTtlSeconds) {
    throw new Refusal("invalid_request", `ttlSeconds: must be at most ${maxTtlSeconds}`, { field: "ttlSeconds" });
  }
  for (const [index, call] of batch.calls.entries()) {
    const to = forbiddenTargetOf(chain, call);
    if (!to) continue;
    throw new Refusal("target_not_allowed", `This relayer approves no calls to ${to}.`, {
      field: `calls[${index}].to`,
    });
  }
}

/** Calls to some contracts are approved only where the user sees them: on the confirmation page. */
export function assertNeedsNoConfirmation(chain: ChainSettings, { calls }: CallBatch): void {
  for (const [index, call] of calls.entries()) {
    const to = confirmedTargetOf(chain, call);
    if (!to) continue;
    const message = `Calls to ${to} must be confirmed on the relayer's page. Make an approval request.`;
    throw new Refusal("confirmation_required", message, { field: `calls[${index}].to` });
  }
}

/** The wallet, if this session may ask for its approvals now. */
export async function walletToApprove(tx: Tx, actor: Actor, batch: CallBatch): Promise<Wallet> {
  return admitWallet(tx, actor, batch, await findWallet(tx, batch.primaryWallet));
}

/** The same for a wallet that has been read already, with the account locked. */
export function admitWallet(
  tx: Tx,
  { account, session }: Actor,
  { primaryWallet, chainId }: CallBatch,
  wallet: Wallet | undefined,
): Wallet {
  if (wallet?.accountId !== account.id) throw notLinked(`${primaryWallet} is not a wallet of this account.`);
  if (session.chainId !== null && session.chainId !== chainId) {
    throw notLinked(
      `A contract wallet's signature counts on chain ${session.chainId} only. Sign in on chain ${chainId}.`,
    );
  }
  const signedIn = session.method === "wallet" && session.wallet === primaryWallet;
  if (account.enrolledAt !== null && !signedIn && !isProvedOn(wallet, chainId)) {
    throw notLinked(`${primaryWallet} must sign again for this chain. Sign in with it, or link it again.`);
  }
  const hold = walletHoldOf(account, wallet, tx.now);
  if (hold) throw onHold(hold, "this wallet is on hold");
  return wallet;
}

export function factorsThatApprove({ settings }: Pick<Tx, "settings">, { account, factors }: Actor): Factor[] {
  const types = approvingTypes(settings, account);
  const approving = factors.filter((factor) => isActive(factor) && !isWeakened(factor) && types.includes(factor.type));
  if (approving.length > 0) return approving;
  throw notEnrolled(`This account has no factor that may approve transactions (${types.join(", ")}). Enrol one.`);
}

function notLinked(message: string): Refusal {
  return new Refusal("wallet_not_linked", message, { field: "primaryWallet" });
}
