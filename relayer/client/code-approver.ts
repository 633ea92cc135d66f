import type { ApprovalRequest, Approver, MessageSigner } from "./approver";
import { hasCode, TwoFactorError } from "./errors";
import type { RelayerClient } from "./relayer-client";

export interface CodePrompt extends ApprovalRequest {
  /** Why the last code was refused, when the user is asked again. */
  error?: TwoFactorError;
}

/** Returns what the user typed, or nothing if they cancelled. */
export type AskForCode = (prompt: CodePrompt) => string | null | undefined | Promise<string | null | undefined>;

export interface CodeOptions {
  askForCode: AskForCode;
  /** The wallet that signs in to the relayer; the sender by default. */
  signInWith?: MessageSigner;
  /** How long an approval lasts; the relayer's default otherwise. */
  ttlSeconds?: number;
}

/** Ends the asking even if `askForCode` is a program that never gives up. */
const MAX_PROMPTS = 5;

/** Approves with a code that the dapp's own page collects. */
export function codeApprover(relayer: RelayerClient, { askForCode, signInWith, ttlSeconds }: CodeOptions): Approver {
  return async (request, sender) => {
    const wallet = signInWith ?? sender;
    let signedIn = false;
    const signIn = async () => {
      await relayer.signIn(wallet, request.chainId);
      signedIn = true;
    };
    /** An older session may have ended, or be a contract wallet's from another chain. Neither costs the code. */
    async function inSession<T>(step: () => Promise<T>): Promise<T> {
      try {
        return await step();
      } catch (error) {
        if (!hasCode(error, "invalid_session") && (signedIn || !hasCode(error, "wallet_not_linked"))) throw error;
        await signIn();
        return step();
      }
    }

    if (!mayServe(relayer, [request.primaryWallet, await wallet.getAddress()])) await signIn();
    const factors = await inSession(() => relayer.listFactors());
    if (factors.length === 0) {
      throw new TwoFactorError("not_enrolled", "Set up two-factor authentication for this wallet first.");
    }

    let error: TwoFactorError | undefined;
    for (let prompts = 0; prompts < MAX_PROMPTS; prompts++) {
      const code = await askForCode({ ...request, error });
      if (!code) throw new TwoFactorError("cancelled", "The two-factor approval was cancelled.");
      try {
        return await inSession(() => relayer.approve({ ...request, code, ttlSeconds }));
      } catch (refusal) {
        const mistyped = hasCode(refusal, "invalid_request") && refusal.field === "code";
        if (!mistyped && !hasCode(refusal, "invalid_code")) throw refusal;
        error = refusal;
      }
    }
    throw error;
  };
}

/** False without a session, and after the user has switched accounts in their wallet. */
function mayServe({ token, wallet }: RelayerClient, wallets: string[]): boolean {
  return Boolean(token) && (!wallet || wallets.some((one) => one.toLowerCase() === wallet.toLowerCase()));
}
