import type { TestApprovalOptions, TestApprover } from "./test-approver";

// Nothing here names a type of viem, so that a project without viem can still check the helpers' declarations.

/** A viem wallet client that has an account. */
export interface ViemWallet {
  account: { address: `0x${string}` };
  extend: unknown;
}

export interface ViemTestTwoFactor extends TestApprover {
  /** What a protected contract's constructor takes. */
  address: `0x${string}`;
  /** Its ABI holds the approval errors. */
  authenticator: { address: `0x${string}`; abi: readonly unknown[] };
  /** The wallet client, with its calls to protected functions approved. */
  wrap<W extends ViemWallet>(wallet: W, options?: TestApprovalOptions): W;
}
