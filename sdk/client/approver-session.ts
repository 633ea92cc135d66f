import type { ApprovalRequest, MessageSigner } from "./approver";
import { hasCode, TwoFactorError } from "./errors";
import type { RelayerClient } from "./relayer-client";

export interface ApproverOptions {
  /** The wallet that signs in to the relayer; the sender by default. */
  signInWith?: MessageSigner;
  /** How long an approval lasts; the relayer's default otherwise. */
  ttlSeconds?: number;
}

/** Runs a step, and signs in again if the session turns out not to serve. */
type InSession = <T>(step: () => Promise<T>) => Promise<T>;

/** Sees to it that the client has a session that can ask for these approvals. */
export async function sessionFor(
  relayer: RelayerClient,
  request: ApprovalRequest,
  wallet: MessageSigner,
): Promise<InSession> {
  let signedIn = false;
  const signIn = async () => {
    await relayer.signIn(wallet, request.chainId);
    signedIn = true;
  };
  /** An older session may have ended, or be a contract wallet's from another chain. Neither costs the code. */
  const inSession: InSession = async (step) => {
    try {
      return await step();
    } catch (error) {
      if (!hasCode(error, "invalid_session") && (signedIn || !hasCode(error, "wallet_not_linked"))) throw error;
      await signIn();
      return step();
    }
  };

  if (!mayServe(relayer, [request.primaryWallet, await wallet.getAddress()])) await signIn();
  const { enrolled } = await inSession(() => relayer.currentSession());
  if (!enrolled) throw new TwoFactorError("not_enrolled", "Set up two-factor authentication for this wallet first.");
  return inSession;
}

/** False without a session, and after the user has switched accounts in their wallet. */
function mayServe({ token, wallet }: RelayerClient, wallets: string[]): boolean {
  return Boolean(token) && (!wallet || wallets.some((one) => one.toLowerCase() === wallet.toLowerCase()));
}
