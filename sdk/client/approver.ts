/** One call, as the protected contract will see it. */
export interface Call {
  caller: string;
  to: string;
  /** Without a trailer. */
  data: string;
  value: bigint;
  /** Such as `withdraw(amount: 1)`, where the wrapper was given the ABI. */
  summary?: string;
}

export interface ApprovalRequest {
  chainId: number;
  primaryWallet: string;
  calls: Call[];
}

export interface ApprovedCall {
  /** The whole calldata, ready to send. */
  data: string;
  /** Unix seconds. */
  deadline: number;
}

/** The part of an ethers `Signer` that signs in. */
export interface MessageSigner {
  getAddress(): Promise<string>;
  signMessage(message: string): Promise<string>;
}

/**
 * Calls in, approved calldata out, in the same order. The wrappers decide when to ask; an approver decides how.
 * `sender` is the wallet that will send the calls.
 */
export type Approver = (request: ApprovalRequest, sender: MessageSigner) => Promise<ApprovedCall[]>;
