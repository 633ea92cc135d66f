import type { Call } from "./approver";

/**
 * EVM code that makes `call` and returns one byte, 1 for success, and then whatever came back. It works as an
 * account's code and as a constructor, and is only ever run by `eth_call`.
 */
export function probeCode({ to, data }: Pick<Call, "to" | "data">): string {
  const calldata = data.slice(2);
  const length = `62${(calldata.length / 2).toString(16).padStart(6, "0")}`;
  return [
    "0x333214600757005b", // stop unless caller == origin, so that the contract can pay its caller
    `${length}803803600039`, // codecopy(0, codesize - length, length)
    `60006000${length}60003473${to.slice(2)}5af1`, // success = call(gas, to, callvalue, 0, length, 0, 0)
    "600053", // mstore8(0, success)
    "3d600060013e", // returndatacopy(1, 0, returndatasize)
    "3d6001016000f3", // return(0, returndatasize + 1)
    calldata,
  ].join("");
}

/** Undefined if the call succeeded, or the node did not run the probe. */
export function revertDataInProbe(result: string): string | undefined {
  return result.startsWith("0x00") ? `0x${result.slice(4)}` : undefined;
}
