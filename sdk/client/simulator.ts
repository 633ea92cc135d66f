import { concat, id, keccak256, toBeHex, toQuantity, zeroPadValue } from "ethers";
import { appendTrailer, encodeProof } from "../protocol/trailer";
import type { Call } from "./approver";
import { approvalErrorOf, revertDataOf } from "./reverts";

/** The node behind a wallet. */
export interface Node {
  chainId(): Promise<number>;
  ethCall(transaction: RpcCall, blockTag: string, stateOverrides?: object): Promise<string>;
}

export interface RpcCall {
  from: string;
  to: string;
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

/** The authenticator's mapping of trusted relayers lies in one of its first few storage slots. */
const LEADING_SLOTS = 8;

/** Learns what a call needs by running it with `eth_call`, which costs neither gas nor a code. */
export class Simulator {
  constructor(
    private readonly node: Node,
    private readonly blockTag: string,
  ) {}

  /** @throws the node's error where it could not run the call at all. */
  async needOf(call: Call): Promise<Need> {
    try {
      await this.run(call);
      return "no";
    } catch (error) {
      if (revertDataOf(error)) return approvalErrorOf(error)?.code === "approval_missing" ? "yes" : "unknown";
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
    const data = id("twoFactorAuthenticator()").slice(0, 10);
    const word = await this.run({ ...call, data, value: 0n }).catch(() => "0x");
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
    if (refusal?.code !== "untrusted_signer" || !refusal.data) return undefined;

    // `setRecoveryWallet` is the one protected call whose target is the authenticator itself.
    const authenticator = (await this.authenticatorOf(call)) ?? call.to;
    try {
      return await this.run(standIn, { [authenticator]: { stateDiff: trusting(`0x${refusal.data.slice(-40)}`) } });
    } catch (error) {
      if (revertDataOf(error) && !approvalErrorOf(error)) throw error;
      return undefined;
    }
  }

  private run({ caller, to, data, value }: Call, stateOverrides?: object): Promise<string> {
    return this.node.ethCall({ from: caller, to, data, value: toQuantity(value) }, this.blockTag, stateOverrides);
  }
}

function trusting(signer: string): Record<string, string> {
  const storage: Record<string, string> = {};
  for (let slot = 0; slot < LEADING_SLOTS; slot++) {
    storage[keccak256(concat([zeroPadValue(signer, 32), toBeHex(slot, 32)]))] = toBeHex(1, 32);
  }
  return storage;
}
