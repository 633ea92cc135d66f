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
export type InSession = <T>(step: () => Promise<T>) => Promise<T>;

/** Sees to it that the client has a session that can ask for these approvals. */
export async function sessionFor(
  relayer: RelayerClient,
  request: ApprovalRequest,
  sender: MessageSigner,
  { signInWith: wallet = sender, ttlSeconds }: ApproverOptions,
): Promise<InSession> {
  if (ttlSeconds !== undefined) await assertLifetime(relayer, ttlSeconds);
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

/** The relayer would refuse it too, but only once the user had typed a code. */
async function assertLifetime(relayer: RelayerClient, ttlSeconds: number): Promise<void> {
  const refuse = (rule: string) =>
    new TwoFactorError("invalid_request", `ttlSeconds: ${rule}`, { field: "ttlSeconds" });
  if (!Number.isInteger(ttlSeconds) || ttlSeconds < 1) throw refuse("must be a whole number above 0");
  const maxTtlSeconds = (await relayer.capabilities()).approvals?.maxTtlSeconds ?? Infinity;
  if (ttlSeconds > maxTtlSeconds) throw refuse(`must be at most ${maxTtlSeconds}`);
}

/** False without a session, and after the user has switched accounts in their wallet. */
function mayServe({ token, wallet }: RelayerClient, wallets: string[]): boolean {
  return Boolean(token) && (!wallet || wallets.some((one) => one.toLowerCase() === wallet.toLowerCase()));
}
