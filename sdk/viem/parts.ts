import type * as Viem from "viem";
import type * as Actions from "viem/actions";
import type { Library } from "../client/library";

/** All that is used of viem. It is handed in, so that the test helpers can load where it is not installed. */
export type ViemParts = Pick<
  typeof Viem,
  "encodeFunctionData" | "getAbiItem" | "getAddress" | "keccak256" | "parseTransaction" | "RawContractError"
> &
  Pick<
    typeof Actions,
    | "call"
    | "estimateContractGas"
    | "estimateGas"
    | "prepareTransactionRequest"
    | "sendCalls"
    | "sendTransaction"
    | "signMessage"
    | "signTransaction"
    | "simulateContract"
    | "writeContract"
  >;

export function libraryOf({ getAddress, keccak256, parseTransaction, RawContractError }: ViemParts): Library {
  return {
    getAddress,
    keccak256,
    parseTransaction: (signed) => parseTransaction(signed as Viem.Hex),
    revertError: (data, cause) =>
      Object.assign(new RawContractError({ data: data as Viem.Hex, message: "Execution reverted." }), { cause }),
  };
}
