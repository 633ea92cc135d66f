import { Interface, type InterfaceAbi } from "ethers";
import { explain } from "./reverts";

/**
 * One sentence for the user about any failure of a call. With the contract's ABI, a custom error such as
 * `InsufficientBalance(5, 1)` reads "Insufficient balance (requested: 5, available: 1)."
 */
export function explainError(error: unknown, abi: Interface | InterfaceAbi = []): string {
  return explain(error, (data) => {
    const contract = Interface.from(abi);
    const decoded = contract.parseError(data);
    if (!decoded) return undefined;
    return {
      name: decoded.name,
      args: decoded.fragment.inputs.map(({ name }, index) => ({ name, value: decoded.args[index] as unknown })),
      reason: contract.makeError(data, { to: null, data }).reason ?? undefined,
    };
  });
}
