import { Interface } from "ethers";
import type { Log } from "../../../chain/simulation";
import { UNLIMITED, type Warning } from "./warnings";

/** An asset that changes hands. Addresses are in lower case. */
export interface Movement {
  from: string;
  to: string;
  /** Undefined for the chain's coin. */
  token?: string;
  /** Set for ERC-721 and ERC-1155. */
  tokenId?: bigint;
  /** Undefined for ERC-721. */
  value?: bigint;
}

/** Under this address, `eth_simulateV1` reports payments in the chain's coin as if it were an ERC-20 token. */
const COIN = "0xeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee";

/** ERC-721's events differ from ERC-20's only in having a fourth topic. */
const THREE_TOPICS = new Interface([
  "event Transfer(address indexed, address indexed, uint256)",
  "event Approval(address indexed, address indexed, uint256)",
  "event ApprovalForAll(address indexed, address indexed, bool)",
]);
const FOUR_TOPICS = new Interface([
  "event Transfer(address indexed, address indexed, uint256 indexed)",
  "event TransferSingle(address indexed, address indexed, address indexed, uint256, uint256)",
  "event TransferBatch(address indexed, address indexed, address indexed, uint256[], uint256[])",
]);

function eventIn(log: Log): { name: string; args: unknown[] } | undefined {
  try {
    const event = (log.topics.length === 4 ? FOUR_TOPICS : THREE_TOPICS).parseLog(log);
    if (!event) return undefined;
    return {
      name: event.name,
      args: Array.from(event.args, (arg: unknown) => (typeof arg === "string" ? arg.toLowerCase() : arg)),
    };
  } catch {
    return undefined;
  }
}

export function movementsIn(log: Log): Movement[] {
  const event = eventIn(log);
  const token = log.address.toLowerCase();
  if (event?.name === "Transfer") {
    const [from, to, value] = event.args as [string, string, bigint];
    if (log.topics.length === 4) return [{ from, to, token, tokenId: value }];
    return [{ from, to, token: token === COIN ? undefined : token, value }];
  }
  if (event?.name !== "TransferSingle" && event?.name !== "TransferBatch") return [];
  const [, from, to, ids, values] = event.args as [string, string, string, bigint | bigint[], bigint | bigint[]];
  const counts = [values].flat();
  return [ids].flat().map((tokenId, index) => ({ from, to, token, tokenId, value: counts[index] ?? 0n }));
}

/** For access that one of `holders` gives away, which moves nothing yet. */
export function grantsIn(log: Log, holders: string[]): Warning[] {
  const event = eventIn(log);
  if (!event || !holders.includes(event.args[0] as string)) return [];
  if (event.name === "Approval" && (event.args[2] as bigint) >= UNLIMITED) return ["unlimited_allowance"];
  return event.name === "ApprovalForAll" && event.args[2] === true ? ["all_tokens"] : [];
}
