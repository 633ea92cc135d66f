import type { Signer } from "ethers";
import type { CallOptions, FlowSettings } from "./approval-flow";
import type { Approver } from "./approver";
import { approvingProvider, type Eip1193Provider } from "./approving-provider";
import { approvingSigner, type WrappedSigner } from "./approving-signer";
import { codeApprover, type CodeOptions } from "./code-approver";
import { pageApprover, type PageOptions } from "./page-approver";
import { RelayerClient } from "./relayer-client";

interface RelayerOption {
  /** The relayer's URL, or a client whose session the wrapper then shares. */
  relayer: string | URL | RelayerClient;
}

/** With either `askForCode` or `confirmOnPage`. */
export type WrapOptions = RelayerOption & CallOptions & (CodeOptions | PageOptions);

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
  const { relayer, primaryWallet, needsApproval } = options;
  if (!relayer) throw new TypeError("The relayer option must be a URL or a RelayerClient.");
  const client = typeof relayer === "string" || relayer instanceof URL ? new RelayerClient(relayer) : relayer;
  return { approver: approverOf(client, options), primaryWallet, needsApproval, rehearse: true, blockTag: "latest" };
}

function approverOf(client: RelayerClient, options: Partial<CodeOptions & PageOptions>): Approver {
  const { askForCode, confirmOnPage } = options;
  if (typeof askForCode === "function" && !confirmOnPage) return codeApprover(client, { ...options, askForCode });
  if (typeof confirmOnPage === "function" && !askForCode) return pageApprover(client, { ...options, confirmOnPage });
  throw new TypeError("One of the options askForCode and confirmOnPage must be a function, and the other left out.");
}
