import type { Chain } from "../../../chain/chain";
import { TOKEN_STANDARDS } from "../../../chain/standards";
import type { ApprovalContext } from "../../chain-context";
import type { Call } from "../policy";
import { namesOf } from "./chain-names";
import { decodeCall, formatAmount, functionOf, type DecodedCall } from "./decode-call";
import { warningsOf, type Warning } from "./warnings";

export interface DescribedCall extends Call {
  contractName: string | undefined;
  /** `value` in the chain's coin. */
  amount: string;
  decoded: DecodedCall | undefined;
  warnings: Warning[];
}

/** A call as a person can judge it. All of it comes from the call and the operator's settings, none from the dapp. */
export function describeCall({ contracts, settings }: Chain, call: Call): DescribedCall {
  const contract = contracts.get(call.to);
  const decoded = decodeCall(call.data, contract);
  return {
    ...call,
    contractName: contract?.name,
    amount: formatAmount(call.value, { decimals: 18, symbol: namesOf(settings).currency }),
    decoded,
    warnings: warningsOf(call.data, decoded),
  };
}

/** For the history, which keeps a call's selector but not its arguments. */
export function nameCall(
  { chains }: ApprovalContext,
  { chainId, target, selector }: { chainId: number; target: string; selector: string },
): { contractName?: string; functionName?: string } {
  const contract = chains.get(chainId)?.contracts.get(target);
  return { contractName: contract?.name, functionName: functionOf(contract?.abi ?? TOKEN_STANDARDS, selector)?.name };
}
