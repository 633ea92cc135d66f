import { AbiCoder, hexlify, id, Interface, keccak256, randomBytes, toBeHex, toQuantity, Wallet } from "ethers";
import { z } from "zod";
import { signApproval } from "../../sdk/protocol/sign-approval";
import { hexBytes } from "../common/fields";
import type { Chain } from "./chain";

export interface SimulatedCall {
  caller: string;
  to: string;
  value: bigint;
  data: string;
  /** Set if `caller` is a Safe, and this its transaction: a call or a delegatecall. */
  safeOperation?: number;
}

const log = z.object({ address: hexBytes.length(42), topics: z.array(hexBytes), data: hexBytes });
export type Log = z.output<typeof log>;

export interface CallResult {
  succeeded: boolean;
  /** They include the node's record of each payment in the chain's coin. */
  logs: Log[];
}

const callReply = z.object({ status: z.string(), returnData: hexBytes, logs: z.array(log).nullish() });

/** Where every release of the authenticator keeps its trusted signers, and every Safe its modules. */
const TRUSTED_SIGNERS_SLOT = 2;
const MODULES_SLOT = 1;
const MODULE_GUARD_SLOT = id("module_manager.module_guard.address");

const TRUE = toBeHex(1, 32);
const NEVER = 2 ** 48 - 1;
const safe = new Interface(["function execTransactionFromModule(address, uint256, bytes, uint8) returns (bool)"]);

/**
 * Runs the calls in order, as if they were approved, with `eth_simulateV1`.
 *
 * The relayer's signer takes no part. A key made for this one run stands in, which the simulated state alone trusts as a
 * signer, so the node sees nothing that would work on chain. That state also makes the key a module of each Safe, which
 * runs a transaction without the owners' signatures.
 */
export async function simulate(chain: Chain, primaryWallet: string, calls: SimulatedCall[]): Promise<CallResult[]> {
  const standIn = new Wallet(hexlify(randomBytes(32)));
  // Far above the nonces that relayers hand out.
  const firstNonce = 2n ** 63n + BigInt(hexlify(randomBytes(7)));
  const stateOverrides: Record<string, { stateDiff: Record<string, string> }> = {};
  for (const { caller } of calls.filter(({ safeOperation }) => safeOperation !== undefined)) {
    const stateDiff = { [slotOf(standIn, MODULES_SLOT)]: TRUE, [MODULE_GUARD_SLOT]: toBeHex(0, 32) };
    stateOverrides[caller] = { stateDiff };
  }
  stateOverrides[chain.settings.authenticator] = { stateDiff: { [slotOf(standIn, TRUSTED_SIGNERS_SLOT)]: TRUE } };

  async function transactionOf(
    { caller, to, value, data, safeOperation }: SimulatedCall,
    index: number,
  ): Promise<object> {
    if (safeOperation !== undefined) {
      const input = safe.encodeFunctionData("execTransactionFromModule", [to, value, data, safeOperation]);
      return { from: standIn.address, to: caller, input };
    }
    const approval = {
      primaryWallet,
      caller,
      target: to,
      value,
      data,
      nonce: firstNonce + BigInt(index),
      deadline: NEVER,
    };
    return { from: caller, to, value: toQuantity(value), input: await signApproval(standIn, chain.settings, approval) };
  }

  const blockStateCalls = [{ stateOverrides, calls: await Promise.all(calls.map(transactionOf)) }];
  const [block] = await chain.node.request(
    "eth_simulateV1",
    [{ blockStateCalls, traceTransfers: true, validation: false }, "latest"],
    z.tuple([z.object({ calls: z.array(callReply).length(calls.length) })]),
  );
  return block.calls.map(({ status, returnData, logs }, index) => ({
    // A Safe does not revert with its module's transaction, but answers false.
    succeeded: status === "0x1" && (calls[index]?.safeOperation === undefined || returnData === TRUE),
    logs: logs ?? [],
  }));
}

/** Where Solidity keeps a mapping's value for this address. */
function slotOf({ address }: Wallet, mapping: number): string {
  return keccak256(AbiCoder.defaultAbiCoder().encode(["address", "uint256"], [address, mapping]));
}
