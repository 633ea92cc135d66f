import { AbstractSigner, copyRequest, getAddress, getBigInt, keccak256, Transaction, type Signer } from "ethers";
import { approvingProvider, type Eip1193Provider } from "./approving-provider";
import { approvingSigner, type WrappedSigner } from "./approving-signer";
import type { Library } from "./library";
import { settingsOf, type WrapOptions } from "./options";

const library: Library = { getAddress, keccak256, parseTransaction: (signed) => Transaction.from(signed) };

/**
 * Wraps an ethers signer, so that calls to protected functions get their approval and all others go as they are.
 *
 * @example
 * const wrapped = wrapSigner(signer, { relayer: "https://2fa.example.com", askForCode: () => prompt("Code") });
 * await vault.connect(wrapped).withdraw(1n);
 */
export function wrapSigner<S extends Signer>(signer: S, options: WrapOptions): WrappedSigner<S> {
  return approvingSigner({ AbstractSigner, copyRequest, getBigInt }, signer, settingsOf(options, library));
}

/**
 * The same as {@link wrapSigner} for an EIP-1193 provider, as viem, wagmi and injected wallets use.
 *
 * @example
 * const provider = wrapProvider(window.ethereum, { relayer, askForCode });
 * const client = createWalletClient({ account, chain, transport: custom(provider) });
 */
export function wrapProvider<P extends Eip1193Provider>(provider: P, options: WrapOptions): P {
  return approvingProvider(provider, settingsOf(options, library));
}
