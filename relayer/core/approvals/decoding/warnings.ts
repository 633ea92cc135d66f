import { id } from "ethers";
import type { DecodedCall } from "./decode-call";

export const WARNINGS = ["unlimited_allowance", "all_tokens", "recovery_wallet", "undecoded", "opaque_bytes"] as const;
export type Warning = (typeof WARNINGS)[number];

/** The largest uint96, which tokens that keep allowances in 96 bits take for "no limit". */
const UNLIMITED = 2n ** 96n - 1n;

/** A function, which of its arguments to look at, and from what value on it earns the warning. */
const RISKS: [signature: string, argument: number, from: bigint, warning: Warning][] = [
  ["approve(address,uint256)", 1, UNLIMITED, "unlimited_allowance"],
  ["increaseAllowance(address,uint256)", 1, UNLIMITED, "unlimited_allowance"],
  ["permit(address,address,uint256,uint256,uint8,bytes32,bytes32)", 2, UNLIMITED, "unlimited_allowance"],
  ["approve(address,address,uint160,uint48)", 2, UNLIMITED, "unlimited_allowance"],
  ["setApprovalForAll(address,bool)", 1, 1n, "all_tokens"],
  ["setRecoveryWallet(address)", 0, 0n, "recovery_wallet"],
];
const RISKS_BY_SELECTOR = new Map(RISKS.map(([signature, ...risk]) => [id(signature).slice(0, 10), risk]));

/** Gravest first. */
export function warningsOf(data: string, decoded: DecodedCall | undefined): Warning[] {
  const warnings = riskOf(data);
  if (!decoded) warnings.push("undecoded");
  else if (decoded.arguments.some(({ type, value }) => type === "bytes" && value !== "0x"))
    warnings.push("opaque_bytes");
  return warnings;
}

/** Read from the raw words, so that spoiling the encoding with a spare byte does not silence the warning. */
function riskOf(data: string): Warning[] {
  const risk = RISKS_BY_SELECTOR.get(data.slice(0, 10).toLowerCase());
  if (!risk) return [];
  const [argument, from, warning] = risk;
  const word = data.slice(10 + 64 * argument, 10 + 64 * (argument + 1));
  // A call that is cut short takes the rest of its argument from the trailer, which could be anything.
  return BigInt(`0x${word.padEnd(64, "f")}`) >= from ? [warning] : [];
}
