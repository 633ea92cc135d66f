import { useEffect, useMemo, useSyncExternalStore } from "react";
import type { Hash } from "viem";
import { useConfig, type Config, type ResolvedRegister } from "wagmi";
import { useMutation, type WriteContractMutate, type WriteContractMutateAsync } from "wagmi/query";
import type { CodePrompt } from "../client/code-approver";
import type { PagePrompt } from "../client/page-approver";
import { explainError } from "../viem/explain-error";
import { Writer, type TwoFactorWriteOptions, type Write } from "./writer";

export interface TwoFactorWrite<config extends Config = Config> {
  /** As in wagmi's `useWriteContract`. */
  writeContract: WriteContractMutate<config>;
  writeContractAsync: WriteContractMutateAsync<config>;
  /** `pending` covers all that waits for the wallet, the node or the relayer. */
  status: "idle" | "pending" | "needsCode" | "waitingForConfirmation" | "sent" | "failed";
  /** While it `needsCode`, unless a `dialog` asks: the calls, and why the last code was refused. */
  prompt?: CodePrompt;
  submitCode: (code: string) => void;
  /** While it is `waitingForConfirmation`, unless a `dialog` shows it. */
  page?: Pick<PagePrompt, "url" | "qr" | "expiresAt" | "calls">;
  /** Ends a prompt or a wait. The write fails as `cancelled`. */
  cancel: () => void;
  /** Once it is `sent`. */
  hash?: Hash;
  /** Once it has `failed`. */
  error?: Error;
  /** `error` in one sentence for the user. */
  reason?: string;
  /** Cancels, and goes back to `idle`. */
  reset: () => void;
}

const STATUS = { idle: "idle", pending: "pending", success: "sent", error: "failed" } as const;

/**
 * wagmi's `useWriteContract` for functions that may be protected.
 *
 * @example
 * const { writeContract, status, reason } = useTwoFactorWrite({ relayer: "https://2fa.example.com", dialog });
 * writeContract({ address, abi, functionName: "withdraw", args: [1n] });
 */
export function useTwoFactorWrite<config extends Config = ResolvedRegister["config"]>(
  options: TwoFactorWriteOptions & { config?: config },
): TwoFactorWrite<config> {
  const config = useConfig({ config: options.config });
  const writer = useMemo(() => new Writer(config), [config]);
  const wait = useSyncExternalStore(writer.subscribe, writer.currentWait, writer.currentWait);
  // Nobody could answer once the component is gone.
  useEffect(() => writer.cancel, [writer]);

  const mutation = useMutation({
    mutationKey: ["writeContract"],
    mutationFn: (write: Write) => writer.write(write, options),
    // Whatever the app's default: another try would be another prompt.
    retry: false,
  });
  const error = mutation.error ?? undefined;

  return {
    writeContract: mutation.mutate as WriteContractMutate<config>,
    writeContractAsync: mutation.mutateAsync as WriteContractMutateAsync<config>,
    status: wait?.status ?? STATUS[mutation.status],
    prompt: wait?.prompt,
    submitCode: writer.submitCode,
    page: wait?.page,
    cancel: writer.cancel,
    hash: mutation.data,
    error,
    reason: error && explainError(error, mutation.variables?.abi),
    reset() {
      writer.cancel();
      mutation.reset();
    },
  };
}
