/**
 * How nodes, wallets and libraries report a failed call. No standard fixes it:
 *
 * | Source                  | A revert                                                                     |
 * | ----------------------- | ---------------------------------------------------------------------------- |
 * | Geth, Erigon, Anvil     | Code 3 with hex in `data`. Older Geth and Erigon: -32000 if there is no data |
 * | Besu, newer Nethermind  | Code 3 or -32000, "Execution reverted", hex in `data`                        |
 * | Older Nethermind        | -32015 "VM execution error", with `data` "Reverted 0x…" or "revert: reason"  |
 * | Hardhat                 | Hex in `data` or `data.data`                                                 |
 * | Browser wallets         | -32603, with the node's error in `data` or `data.originalError`              |
 * | Wallets behind a bridge | The message alone, perhaps with a selector or the node's JSON in it          |
 * | ethers, viem            | Any of these in `info.error`, `error` or `cause`                             |
 */

interface ErrorFields {
  code?: unknown;
  data?: unknown;
  message?: unknown;
  /** Only ethers and viem set it. */
  shortMessage?: unknown;
  /** viem's copy of the node's message. */
  details?: unknown;
}

/** EIP-1474 and EIP-1193. */
export const EXECUTION_REVERTED = 3;
export const USER_REJECTED = 4001;
/** WalletConnect's code for the same. */
const USER_REJECTED_OVER_BRIDGE = 5000;

/** Anvil gives a transaction's hash as the `data` of a timeout. */
const HASH_LENGTH = 66;

const WRAPPING_KEYS = ["cause", "error", "info", "data", "originalError"];

const REVERTED = /\brevert(ed)?\b/i;
/** The contract failed without `REVERT`. Geth writes "invalid jump", Anvil "InvalidJump" and Besu "INVALID_JUMP". */
const HALTED =
  /(invalid|bad)[ _]?(fe)?(opcode|operation|instruction|jump)|out[ _]?of[ _]?(gas|stack)|stack[ _]?(underflow|overflow|limit)|write protection|static[ _]?call[ _]?violation|\bEVM error (?!OutOfFunds)/i;
/** A selector and whole words, which no address or hash is. Anvil puts a colon between the two. */
const DATA_IN_WORDS = /\brevert[^{\n]*?\b(0x[\da-f]{8})(?:: )?((?:[\da-f]{64})*)\b/i;

/** An error and every object wrapped in it, outermost first. */
export function nestedIn(error: unknown): object[] {
  const found = new Set([typeof error === "string" ? { message: error } : error]);
  const objects: object[] = [];
  for (const value of found) {
    if (typeof value !== "object" || value === null) continue;
    objects.push(value);
    for (const key of WRAPPING_KEYS) found.add((value as Record<string, unknown>)[key]);
    for (const words of wordsOf(value)) found.add(jsonIn(words));
  }
  return objects;
}

/**
 * What a contract reverted with, in lower case. It is "0x" where the contract failed with no data, or the data was
 * dropped on the way, and undefined where the failure is the node's or the wallet's own.
 */
export function revertDataOf(error: unknown): string | undefined {
  const errors: ErrorFields[] = nestedIn(error);
  const fields = errors.map(({ data }) =>
    typeof data === "string" ? /^(?:Reverted )?(0x[\da-f]*)$/i.exec(data) : null,
  );
  const words = errors.flatMap(wordsOf);
  const data = [...fields, ...words.map((text) => DATA_IN_WORDS.exec(text))]
    .map((match) => match?.slice(1).join("").toLowerCase())
    .filter((hex) => hex !== undefined);
  const failed =
    data.some((hex) => hex.length !== HASH_LENGTH) ||
    errors.some(({ code }) => code === EXECUTION_REVERTED) ||
    words.some((text) => REVERTED.test(text) || HALTED.test(text));
  return failed ? (data.find((hex) => hex !== "0x") ?? "0x") : undefined;
}

/** Whether the user said no in the wallet. */
export function isUserRejection(error: unknown): boolean {
  const codes: unknown[] = [USER_REJECTED, USER_REJECTED_OVER_BRIDGE, "ACTION_REJECTED"];
  return nestedIn(error).some(({ code }: ErrorFields) => codes.includes(code));
}

/** What the node or wallet said. A library's own message quotes the calldata, and may call an outage a revert. */
function wordsOf({ data, message, shortMessage, details }: ErrorFields): string[] {
  return [shortMessage === undefined ? message : details, data].filter((text) => typeof text === "string");
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text.slice(text.indexOf("{"), text.lastIndexOf("}") + 1));
  } catch {
    return undefined;
  }
}
