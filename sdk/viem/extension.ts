import {
  encodeFunctionData,
  getAbiItem,
  getAddress,
  keccak256,
  parseTransaction,
  RawContractError,
  type Account,
  type Chain,
  type Client,
  type Transport,
} from "viem";
import {
  call,
  estimateContractGas,
  estimateGas,
  prepareTransactionRequest,
  sendCalls,
  sendTransaction,
  signMessage,
  signTransaction,
  simulateContract,
  writeContract,
} from "viem/actions";
import type { MessageSigner } from "../client/approver";
import { settingsOf, type WrapOptions } from "../client/options";
import { approvingActions, type TwoFactorActions } from "./actions";
import { senderOf } from "./calls";
import { libraryOf, type ViemParts } from "./parts";

export const viem: ViemParts = {
  call,
  encodeFunctionData,
  estimateContractGas,
  estimateGas,
  getAbiItem,
  getAddress,
  keccak256,
  parseTransaction,
  prepareTransactionRequest,
  RawContractError,
  sendCalls,
  sendTransaction,
  signMessage,
  signTransaction,
  simulateContract,
  writeContract,
};

/**
 * Extends a viem client, so that calls to protected functions get their approval and all others go as they are.
 * Apply it last: an extension after it, such as `publicActions`, replaces the actions that both have.
 *
 * @example
 * const client = walletClient.extend(twoFactor({ relayer: "https://2fa.example.com", dialog: createDialog() }));
 * await client.writeContract({ address, abi, functionName: "withdraw", args: [1n] });
 */
export function twoFactor(
  options: WrapOptions,
): <chain extends Chain | undefined, account extends Account | undefined>(
  client: Client<Transport, chain, account>,
) => TwoFactorActions<chain, account> {
  const settings = settingsOf(options, libraryOf(viem));
  return (client) => approvingActions(viem, client, settings);
}

/** The client's account in the form that `RelayerClient.signIn` and the option `signInWith` take. */
export function signerOf(client: Client<Transport, Chain | undefined, Account | undefined>): MessageSigner {
  return senderOf(viem, client);
}
