import type { ApprovalRequest, Approver } from "./approver";
import { sessionFor, type ApproverOptions } from "./approver-session";
import { cancelled, hasCode, type TwoFactorError } from "./errors";
import type { RelayerClient } from "./relayer-client";

export interface CodePrompt extends ApprovalRequest {
  /** Why the last code was refused, when the user is asked again. */
  error?: TwoFactorError;
}

/** Returns what the user typed, or nothing if they cancelled. */
export type AskForCode = (prompt: CodePrompt) => string | null | undefined | Promise<string | null | undefined>;

export interface CodeOptions extends ApproverOptions {
  askForCode: AskForCode;
}

/** Ends the asking even if `askForCode` is a program that never gives up. */
const MAX_PROMPTS = 5;

/** Approves with a code that the dapp's own page collects. */
export function codeApprover(relayer: RelayerClient, options: CodeOptions): Approver {
  const { askForCode, ttlSeconds } = options;
  return async (request, sender) => {
    const inSession = await sessionFor(relayer, request, sender, options);
    let error: TwoFactorError | undefined;
    for (let prompts = 0; prompts < MAX_PROMPTS; prompts++) {
      const code = await askForCode({ ...request, error });
      if (!code) throw cancelled();
      try {
        return await inSession(() => relayer.approve({ ...request, code, ttlSeconds }));
      } catch (refusal) {
        if (!isWrongCode(refusal)) throw refusal;
        error = refusal;
      }
    }
    throw error;
  };
}

export function isWrongCode(error: unknown): error is TwoFactorError {
  return hasCode(error, "invalid_code") || (hasCode(error, "invalid_request") && error.field === "code");
}
