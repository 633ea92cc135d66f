import { decodeErrorResult, type Abi, type Hex } from "viem";
import { explain } from "../client/reverts";

/**
 * One sentence for the user about any failure of a call. With the contract's ABI, a custom error such as
 * `InsufficientBalance(5, 1)` reads "Insufficient balance (requested: 5, available: 1)."
 */
export function explainError(error: unknown, abi: Abi | readonly unknown[] = []): string {
  return explain(error, (data) => {
    const { abiItem, errorName, args = [] } = decodeErrorResult({ abi: abi as Abi, data: data as Hex });
    const inputs = "inputs" in abiItem ? abiItem.inputs : [];
    return { name: errorName, args: args.map((value, index) => ({ name: inputs[index]?.name, value })) };
  });
}
