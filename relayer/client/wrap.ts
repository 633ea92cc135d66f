import type { Signer } from "ethers";
import type { CallOptions, FlowSettings } from "./approval-flow";
import { approvingProvider, type Eip1193Provider } from "./approving-provider";
import { approvingSigner, type WrappedSigner } from "./approving-signer";
import { codeApprover, type CodeOptions } from "./code-approver";
import { RelayerClient } from "./relayer-client";

export interface WrapOptions extends CallOptions, CodeOptions {
  /** The relayer's URL, or a client whose session the wrapper then shares. */
  relayer: string | URL | RelayerClient;
}

/**
 * Wraps an ethers signer, so that calls to protected functions get their approval and all others go as they are.
 *
 * @example
 * const wrapped = wrapSigner(signer, { relayer: "https://2fa.example.com", askForCode: () => prompt("Code") });
 * await vault.connect(wrapped).withdraw(1n);
 */
export function wrapSigner<S extends Signer>(signer: S, options: WrapOptions): WrappedSigner<S> {
  return approvingSigner(signer, settingsOf(options));
}

/**
 * The same as {@link wrapSigner} for an EIP-1193 provider, as viem, wagmi and injected wallets use.
 *
 * @example
 * const provider = wrapProvider(window.ethereum, { relayer, askForCode });
 * const client = createWalletClient({ account, chain, transport: custom(provider) });
 */
export function wrapProvider<P extends Eip1193Provider>(provider: P, options: WrapOptions): P {
  return approvingProvider(provider, settingsOf(options));
}

function settingsOf(options: WrapOptions): FlowSettings {
  const { relayer, askForCode, primaryWallet, needsApproval } = options;
  if (!relayer) throw new TypeError("The relayer option must be a URL or a RelayerClient.");
  if (typeof askForCode !== "function") throw new TypeError("The askForCode option must be a function.");
  const client = typeof relayer === "string" || relayer instanceof URL ? new RelayerClient(relayer) : relayer;
  return { approver: codeApprover(client, options), primaryWallet, needsApproval, rehearse: true, blockTag: "latest" };
}
