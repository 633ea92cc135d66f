/* eslint-disable @typescript-eslint/no-require-imports -- Generated, so absent until the contracts are compiled. */
import { hexlify, Interface, randomBytes, toBeHex, type TransactionRequest, type Wallet } from "ethers";
import type { Artifact } from "../../../sdk/protocol/artifacts";

export const sponsoredAccount = require("#abi/SponsoredAccount.json") as Artifact;

export const BATCH_TYPES = {
  Batch: [
    { name: "calls", type: "Call[]" },
    { name: "deadline", type: "uint256" },
  ],
  Call: [
    { name: "target", type: "address" },
    { name: "value", type: "uint256" },
    { name: "data", type: "bytes" },
  ],
};

interface Sponsoring {
  chainId: bigint;
  /** A deployment of `SponsoredAccount`. */
  code: string;
  calls: { target: string; value: bigint; data: string }[];
  deadline: number;
}

const IDENTITY_PRECOMPILE = toBeHex(4, 20);

/**
 * A call that does nothing but make its order unforeseeable. Spent orders are kept in the wallet's own storage, where a
 * thief's code can mark any that he foresees.
 */
export function saltCall(): Sponsoring["calls"][number] {
  return { target: IDENTITY_PRECOMPILE, value: 0n, data: hexlify(randomBytes(32)) };
}

/** The transaction in which anyone sets `code` on `wallet` and has it make `calls`. The sender pays their value too. */
export async function sponsoredTransaction(
  wallet: Wallet,
  { chainId, code, calls, deadline }: Sponsoring,
): Promise<TransactionRequest> {
  const domain = { name: "SignedOrders", chainId, verifyingContract: wallet.address };
  const signature = await wallet.signTypedData(domain, BATCH_TYPES, { calls, deadline });
  return {
    type: 4,
    to: wallet.address,
    value: calls.reduce((sum, { value }) => sum + value, 0n),
    data: new Interface(sponsoredAccount.abi).encodeFunctionData("execute", [calls, deadline, signature]),
    // The count of mined transactions: what a thief has pending may never be mined.
    authorizationList: [await wallet.authorize({ address: code, chainId, nonce: await wallet.getNonce("latest") })],
  };
}
