import { decodeSafeTransaction } from "../../../../sdk/protocol/safe";
import type { Chain } from "../../../chain/chain";
import { simulate, type CallResult, type SimulatedCall } from "../../../chain/simulation";
import { Refusal } from "../../../common/errors";
import type { Call } from "../policy";
import { grantsIn, movementsIn, type Movement } from "./effects";
import { EXEC_TRANSACTION, SAFE_TRANSACTION } from "./inner-calls";
import { inCoin, Token, type ClaimsOf } from "./token-names";
import { inOrder, selectorOf, type Warning } from "./warnings";

/**
 * - `unsupported`: the node has no `eth_simulateV1`.
 * - `unavailable`: it gave no answer in time, or there is nothing to ask.
 * - `limited`: it was not asked, because of `limits.previewsPerMinutePerIp`.
 */
export const FORECAST_STATES = ["succeeds", "fails", "unsupported", "unavailable", "limited"] as const;

/** As seen from the wallet and its Safes, in the order in which they are shown. */
export const DIRECTIONS = ["out", "elsewhere", "in"] as const;

export const MAX_TRANSFERS = 30;
const MAX_LOGS = 500;

export interface Transfer extends Movement {
  direction: (typeof DIRECTIONS)[number];
}

export interface Forecast<Item = Transfer> {
  state: (typeof FORECAST_STATES)[number];
  /** Those of the calls that succeed. */
  transfers: Item[];
  /** More happens than `transfers` shows. */
  incomplete: boolean;
  warnings: Warning[];
}

export interface DescribedTransfer extends Transfer {
  /** Such as `0.25 ETH`. */
  amount: string;
}

export function noForecast(state: Forecast["state"]): Forecast<never> {
  return { state, transfers: [], incomplete: false, warnings: [] };
}

/** What would change hands if the calls ran now. A node that fails gives a state, never an error. */
export async function forecast(chain: Chain, primaryWallet: string, calls: Call[]): Promise<Forecast> {
  const simulated = calls.map(whatRuns);
  if (!simulated.every((call) => call !== undefined)) return noForecast("unavailable");
  try {
    // A Safe counts for its own call only, or one call could pass off the payee of another as the wallet's Safe.
    const holders = calls.map((call) => [primaryWallet, ...safeOf(call)]);
    return summarise(await simulate(chain, primaryWallet, simulated), holders);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return noForecast(error.reason === "unsupported_method" ? "unsupported" : "unavailable");
  }
}

function isCallOf({ data }: Call, signature: string): boolean {
  return data.toLowerCase().startsWith(`0x${selectorOf(signature)}`);
}

/** A guard takes no approval with a value, so such a call is a payment, whatever its data says. */
function isForGuard(call: Call): boolean {
  return call.value === 0n && isCallOf(call, SAFE_TRANSACTION);
}

/** An approval for a Safe's guard stands for the Safe's transaction. */
function whatRuns(call: Call): SimulatedCall | undefined {
  if (!isForGuard(call)) return call;
  const inner = decodeSafeTransaction(call.data);
  return inner && { ...inner, caller: call.caller, safeOperation: inner.operation };
}

function safeOf(call: Call): string[] {
  if (isForGuard(call)) return [call.caller];
  return isCallOf(call, EXEC_TRANSACTION) ? [call.to] : [];
}

function summarise(results: CallResult[], holdersByCall: string[][]): Forecast {
  const all = results.flatMap(({ succeeded, logs }, index) =>
    succeeded ? logs.map((log) => ({ log, holders: holdersByCall[index] ?? [] })) : [],
  );
  const logs = all.slice(0, MAX_LOGS);
  const transfers = logs
    .flatMap(({ log, holders }) =>
      movementsIn(log).map((movement): Transfer => ({ ...movement, direction: directionOf(movement, holders) })),
    )
    .filter(({ from, to, value }) => from !== to && value !== 0n)
    .sort((one, other) => DIRECTIONS.indexOf(one.direction) - DIRECTIONS.indexOf(other.direction));
  return {
    state: results.every(({ succeeded }) => succeeded) ? "succeeds" : "fails",
    transfers: transfers.slice(0, MAX_TRANSFERS),
    incomplete: all.length > MAX_LOGS || transfers.length > MAX_TRANSFERS,
    warnings: logs.flatMap(({ log, holders }) => grantsIn(log, holders)),
  };
}

function directionOf({ from, to }: Movement, holders: string[]): Transfer["direction"] {
  if (holders.includes(from)) return "out";
  return holders.includes(to) ? "in" : "elsewhere";
}

export function describeForecast(chain: Chain, found: Forecast, claimsOf: ClaimsOf): Forecast<DescribedTransfer> {
  const warnings = [...found.warnings];
  const transfers = found.transfers.map((transfer) => {
    const { token: address, tokenId, value } = transfer;
    if (address === undefined) return { ...transfer, amount: inCoin(chain, value ?? 0n) };
    const token = new Token(chain, address, claimsOf);
    if (token.doubtful) warnings.push("doubtful_symbol");
    return { ...transfer, amount: tokenId === undefined ? token.amount(value ?? 0n) : token.item(tokenId, value) };
  });
  return { ...found, transfers, warnings: inOrder(warnings) };
}
