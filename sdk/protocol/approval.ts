import type { TypedDataDomain, TypedDataField } from "ethers";

/** What the relayer signs: permission for one call, once, until a deadline. */
export interface Approval {
  primaryWallet: string;
  /** `_msgSender()` of the protected contract. */
  caller: string;
  /** The protected contract. */
  target: string;
  value: bigint;
  /** The call, without its trailer. */
  data: string;
  nonce: bigint;
  /** Unix seconds; the last block timestamp at which the approval works. */
  deadline: number;
}

/** The authenticator that an approval is meant for. */
export interface Deployment {
  chainId: number | bigint;
  authenticator: string;
}

/** How many calls one code may approve. */
export const MAX_CALLS = 32;

export const APPROVAL_TYPES: Record<string, TypedDataField[]> = {
  Approval: [
    { name: "primaryWallet", type: "address" },
    { name: "caller", type: "address" },
    { name: "target", type: "address" },
    { name: "value", type: "uint256" },
    { name: "data", type: "bytes" },
    { name: "nonce", type: "uint64" },
    { name: "deadline", type: "uint48" },
  ],
};

export function approvalDomain({ chainId, authenticator }: Deployment): TypedDataDomain {
  return { name: "TwoFactorAuthentication", version: "1", chainId, verifyingContract: authenticator };
}
