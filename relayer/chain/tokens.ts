import { AbiCoder, getBytes, toBeHex } from "ethers";
import { hexBytes } from "../common/fields";
import type { NodeClient } from "./node-client";

/** What a contract says of itself. Anyone can deploy one that says anything. */
export interface TokenClaims {
  /** One character for each byte. */
  symbol?: string;
  decimals?: bigint;
  isErc721: boolean;
}

const SYMBOL = "0x95d89b41";
const DECIMALS = "0x313ce567";
const SUPPORTS_ERC721 = "0x01ffc9a780ac58cd".padEnd(74, "0");
/** Ample for a getter behind a proxy, and it bounds the size of the answer. */
const GAS = "0x30000";
const WORD_LENGTH = 66;

/** Three reads. It fails if the node does, but not if the contract lacks these functions. */
export async function readToken(node: NodeClient, address: string): Promise<TokenClaims> {
  const ask = (data: string): Promise<string> =>
    node.request("eth_call", [{ to: address, data, gas: GAS }, "latest"], hexBytes);
  const [symbol, decimals, isErc721] = await Promise.all([ask(SYMBOL), ask(DECIMALS), ask(SUPPORTS_ERC721)]);
  return {
    symbol: textIn(symbol),
    decimals: decimals.length === WORD_LENGTH ? BigInt(decimals) : undefined,
    isErc721: isErc721 === toBeHex(1, 32),
  };
}

/** Early tokens give their symbol as a `bytes32`. */
function textIn(answer: string): string | undefined {
  const asText = (hex: string): string => Buffer.from(getBytes(hex)).toString("latin1");
  if (answer.length === WORD_LENGTH) return asText(answer.replace(/(00)+$/, "")) || undefined;
  try {
    return asText(AbiCoder.defaultAbiCoder().decode(["bytes"], answer)[0] as string) || undefined;
  } catch {
    return undefined;
  }
}
