import type { FlowSettings } from "../client/approval-flow";
import type { ApprovedCall, Call } from "../client/approver";
import { approvingProvider, type Eip1193Provider } from "../client/approving-provider";
import type { Approval, Deployment } from "../protocol/approval";
import { appendTrailer, encodeProof } from "../protocol/trailer";
import type { Key, Toolkit } from "./toolkit";

/** An address, or a wallet, account or contract of ethers or viem. */
type Addressed =
  string | Promise<string> | { getAddress(): Promise<string> } | { address: string } | { account: { address: string } };

export interface TestApprovalOptions {
  /** The wallet that the contract passes to `only2FA`; the sender by default. */
  primaryWallet?: Addressed;
  /** 300 by default, as on a relayer. */
  ttlSeconds?: number;
  /** Approve with a deadline that has passed: `TwoFactorApprovalExpired`. */
  expired?: boolean;
  /** Approve with a key that the authenticator does not trust: `TwoFactorUntrustedSigner`. */
  untrusted?: boolean;
  /** Sign these fields in place of the call's own. All but `nonce` and `deadline` give `TwoFactorUntrustedSigner`. */
  tamper?: Partial<Approval>;
}

export interface TestCall {
  from: Addressed;
  to: Addressed;
  data: string;
  value?: bigint | number | string | null;
}

/** What the helpers offer with either library. */
export interface TestApprover {
  /** An EIP-1193 provider, with its calls to protected functions approved. */
  wrapProvider<P extends Eip1193Provider>(provider: P, options?: TestApprovalOptions): P;
  /** The approved calldata of one call: for a replay, or a call inside a Safe, a multicall or a forwarder. */
  approve(call: TestCall, options?: TestApprovalOptions): Promise<`0x${string}`>;
}

const DEFAULT_TTL_SECONDS = 300;

/** Approves with `trustedKey`, and no relayer. `settingsOf` is for the library's own wrapper. */
export function testApprover(
  toolkit: Toolkit,
  trustedKey: Key,
  deployment: Deployment,
): TestApprover & { settingsOf: (options?: TestApprovalOptions) => FlowSettings } {
  // Only ever counts up, so a nonce is unused whichever snapshot the chain goes back to.
  let nextNonce = 0n;

  async function sign({ caller, to, data, value }: Call, options: TestApprovalOptions): Promise<ApprovedCall> {
    const nonce = nextNonce++;
    const approval = {
      primaryWallet: await toolkit.addressOf(options.primaryWallet ?? caller),
      caller,
      target: to,
      value,
      data,
      nonce,
      deadline: options.expired
        ? (await toolkit.timestampOf("latest")) - 1
        : (await toolkit.timestampOf("pending")) + (options.ttlSeconds ?? DEFAULT_TTL_SECONDS),
      ...options.tamper,
    };
    const signature = await (options.untrusted ? toolkit.newKey() : trustedKey).sign(deployment, approval);
    // The call that is sent stays the true one, whichever was signed.
    return { data: appendTrailer(data, encodeProof({ ...approval, signature })), deadline: approval.deadline };
  }

  const settingsOf = (options: TestApprovalOptions = {}): FlowSettings => ({
    approver: ({ calls }) => Promise.all(calls.map((call) => sign(call, options))),
    library: toolkit.library,
    rehearse: false,
    // The pending block knows of time travel and transactions that have not been mined yet.
    blockTag: "pending",
  });

  return {
    settingsOf,
    wrapProvider: (provider, options) => approvingProvider(provider, settingsOf(options)),
    async approve({ from, to, data, value }, options = {}) {
      if (!from) throw new TypeError("approve needs the call's sender in `from`.");
      const call = { caller: await toolkit.addressOf(from), to: await toolkit.addressOf(to), data };
      return (await sign({ ...call, value: BigInt(value ?? 0) }, options)).data as `0x${string}`;
    },
  };
}
