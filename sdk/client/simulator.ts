import { EXECUTION_REVERTED, revertDataOf } from "../protocol/node-errors";
import { appendTrailer, encodeProof, splitTrailer } from "../protocol/trailer";
import type { Call } from "./approver";
import type { Library } from "./library";
import { probeCode, revertDataInProbe } from "./revert-probe";
import { APPROVAL_MISSING, approvalErrorOf } from "./reverts";

/** The node behind a wallet. */
export interface Node {
  chainId(): Promise<number>;
  ethCall(transaction: RpcCall, blockTag: string, stateOverrides?: object): Promise<string>;
}

export interface RpcCall {
  from: string;
  /** Without it, `data` runs as a constructor. */
  to?: string;
  data: string;
  value: string;
}

/** `unknown`: the call reverts before it reaches any check of an approval, or has none. */
export type Need = "yes" | "no" | "unknown";

/** A well-formed proof by nobody: 1 is a valid `r` and `s`, and recovers to an address whose key no one has. */
const STAND_IN_PROOF = encodeProof({
  signature: `0x${"1".padStart(64, "0").repeat(2)}`,
  nonce: 2n ** 64n - 1n,
  deadline: 2 ** 48 - 1,
});

/** `twoFactorAuthenticator()` */
const AUTHENTICATOR_GETTER = "0xcb795c10";

/** The authenticator's mapping of trusted relayers lies in one of its first few storage slots. */
const LEADING_SLOTS = 8;

const SELECTOR_LENGTH = "0x12345678".length;

/** Learns what a call needs by running it with `eth_call`, which costs neither gas nor a code. */
export class Simulator {
  constructor(
    private readonly node: Node,
    private readonly blockTag: string,
    private readonly library: Library,
  ) {}

  /** @throws the node's error where it could not run the call at all. */
  async needOf(call: Call): Promise<Need> {
    try {
      await this.run(call);
      return "no";
    } catch (error) {
      if (revertDataOf(error)) return lacksApproval(error) ? "yes" : "unknown";
      // The sender may lack the value until an earlier call has run.
      if (call.value > 0n) return this.needOf({ ...call, value: 0n });
      throw error;
    }
  }

  /** Whether the contract turns down the approval in `call.data`. */
  refusesApproval(call: Call): Promise<boolean> {
    return this.run(call).then(
      () => false,
      (error: unknown) => approvalErrorOf(error) !== undefined,
    );
  }

  /** Undefined unless the call's target inherits `TwoFactorBase`. */
  async authenticatorOf(call: Call): Promise<string | undefined> {
    const word = await this.ethCall({ ...call, data: AUTHENTICATOR_GETTER, value: 0n }).catch(() => "0x");
    return word.length === 66 ? `0x${word.slice(-40)}` : undefined;
  }

  /**
   * Runs a protected call as if it were approved: once to learn whom a stand-in proof recovers to, and again with a
   * state override under which the authenticator trusts that address. Nothing here can work in a transaction.
   *
   * @returns the call's result, or undefined where the node cannot tell, as without state overrides.
   * @throws the revert that an approval would not prevent.
   */
  async rehearse(call: Call): Promise<string | undefined> {
    const standIn = { ...call, data: appendTrailer(call.data, STAND_IN_PROOF) };
    const refusal = await this.run(standIn).then(() => undefined, approvalErrorOf);
    // The check lies in another contract, or behind a multicall, where no trailer on this call arrives.
    if (refusal?.code === "approval_missing") throw refusal;
    if (refusal?.code !== "untrusted_signer" || refusal.data?.length !== SELECTOR_LENGTH + 64) return undefined;

    // `setRecoveryWallet` is the one protected call whose target is the authenticator itself.
    const authenticator = (await this.authenticatorOf(call)) ?? call.to;
    try {
      return await this.run(standIn, { [authenticator]: { stateDiff: this.trusting(`0x${refusal.data.slice(-40)}`) } });
    } catch (error) {
      const data = revertDataOf(error);
      if (data && !approvalErrorOf(error)) throw this.library.revertError?.(data, error) ?? error;
      return undefined;
    }
  }

  /** Fails with the contract's whole revert data wherever that can be had. */
  private async run(call: Call, stateOverrides?: object): Promise<string> {
    try {
      return await this.ethCall(call, stateOverrides);
    } catch (error) {
      if (!mayHideData(error)) throw error;
      const data = (await this.probe(call, stateOverrides)) ?? (await this.presume(call, error));
      if (!data || data === "0x" || data === revertDataOf(error)) throw error;
      throw Object.assign(new Error("execution reverted"), { code: EXECUTION_REVERTED, data });
    }
  }

  /** Has a small program make the call and return the revert data as its result, which every wallet passes on. */
  private async probe(call: Call, stateOverrides?: object): Promise<string | undefined> {
    const code = probeCode(call);
    const asCaller = { ...stateOverrides, [call.caller]: { code } };
    const data = await this.ethCall({ ...call, to: call.caller, data: "0x" }, asCaller).then(
      revertDataInProbe,
      nothing,
    );
    if (data) return data;
    // Without state overrides the program runs as a constructor. The contract then sees another caller, which may
    // change any answer but that the approval is missing.
    const asStranger = await this.ethCall({ ...call, to: undefined, data: code }).then(revertDataInProbe, nothing);
    return lacksApproval({ data: asStranger }) ? asStranger : undefined;
  }

  /** Where nothing tells why a protected contract reverted, a code asked in vain is better than none ever asked. */
  private async presume(call: Call, error: unknown): Promise<string | undefined> {
    if (revertDataOf(error) !== "0x" || splitTrailer(call.data)) return undefined;
    return (await this.authenticatorOf(call)) && APPROVAL_MISSING;
  }

  private ethCall(call: Omit<Call, "to"> & Pick<RpcCall, "to">, stateOverrides?: object): Promise<string> {
    const { caller, to, data, value } = call;
    return this.node.ethCall(
      { from: caller, to, data, value: `0x${value.toString(16)}` },
      this.blockTag,
      stateOverrides,
    );
  }

  private trusting(signer: string): Record<string, string> {
    const word = (hex: string) => hex.padStart(64, "0");
    const storage: Record<string, string> = {};
    for (let slot = 0; slot < LEADING_SLOTS; slot++) {
      storage[this.library.keccak256(`0x${word(signer.slice(2))}${word(slot.toString(16))}`)] = `0x${word("1")}`;
    }
    return storage;
  }
}

export function lacksApproval(error: unknown): boolean {
  return approvalErrorOf(error)?.code === "approval_missing";
}

/** Some wallets drop revert data, or all of it but the selector, and some report a revert as their own failure. */
export function mayHideData(error: unknown): boolean {
  return (revertDataOf(error) ?? "").length <= SELECTOR_LENGTH && !lacksApproval(error);
}

function nothing(): undefined {
  return undefined;
}
