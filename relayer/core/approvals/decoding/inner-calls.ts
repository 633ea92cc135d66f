import { ZeroAddress } from "ethers";
import { decodeMultiSend } from "../../../../sdk/protocol/safe";
import type { Call } from "../policy";
import type { ReadCall } from "./decode-call";

/** A call that another one makes. With `delegate`, the code at `to` runs as `caller`. */
export interface InnerCall extends Call {
  delegate: boolean;
}

const SAFE_FIELDS = "address,uint256,bytes,uint8,uint256,uint256,uint256,address,address";
export const SAFE_TRANSACTION = `safeTransaction(${SAFE_FIELDS},uint256)`;
export const EXEC_TRANSACTION = `execTransaction(${SAFE_FIELDS},bytes)`;
export const MODULE_TRANSACTION = "execTransactionFromModule(address,uint256,bytes,uint8)";
const FORWARDED = "(address,address,uint256,uint256,uint48,bytes,bytes)";

type SafeFields = [to: string, value: bigint, data: string, operation: bigint];
type Forwarded = [from: string, to: string, value: bigint, gas: bigint, deadlineOrNonce: bigint, data: string];

/** Each takes the outer call and its arguments. An entry that is undefined spoils the whole list. */
const CARRIERS: Record<string, (outer: InnerCall, ...values: never[]) => (InnerCall | undefined)[]> = {
  [SAFE_TRANSACTION]: ({ caller }, ...fields: SafeFields) => [fromSafe(caller, fields)],
  [EXEC_TRANSACTION]: (outer, ...fields: SafeFields) => [fromSafe(runsAs(outer), fields)],
  [MODULE_TRANSACTION]: (outer, ...fields: SafeFields) => [fromSafe(runsAs(outer), fields)],
  "multiSend(bytes)": batched,
  "multicall(bytes[])": toItself,
  "multicall(uint256,bytes[])": (outer, _deadline, calls: string[]) => toItself(outer, calls),
  "multicall(bytes32,bytes[])": (outer, _blockhash, calls: string[]) => toItself(outer, calls),
  "aggregate((address,bytes)[])": aggregated,
  "tryAggregate(bool,(address,bytes)[])": (outer, _strict, calls: [string, string][]) => aggregated(outer, calls),
  "aggregate3((address,bool,bytes)[])": (outer, calls: [string, boolean, string][]) =>
    calls.map(([to, , data]) => plainCall(runsAs(outer), to, 0n, data)),
  "aggregate3Value((address,bool,uint256,bytes)[])": (outer, calls: [string, boolean, bigint, string][]) =>
    calls.map(([to, , value, data]) => plainCall(runsAs(outer), to, value, data)),
  [`execute(${FORWARDED})`]: (_outer, request: Forwarded) => [forwarded(request)],
  [`executeBatch(${FORWARDED}[],address)`]: (_outer, requests: Forwarded[]) => requests.map(forwarded),
  "execute((address,address,uint256,uint256,uint256,bytes),bytes)": (_outer, request: Forwarded) => [
    forwarded(request),
  ],
};

/** The calls that this one carries. Undefined if it is no carrier, or if any of them is malformed. */
export function innerCallsOf(outer: InnerCall, { signature, values }: ReadCall): InnerCall[] | undefined {
  const inner = CARRIERS[signature]?.(outer, ...(values as never[]));
  return inner?.every((call) => call !== undefined) ? inner : undefined;
}

function runsAs({ to, caller, delegate }: InnerCall): string {
  return delegate ? caller : to;
}

function plainCall(caller: string, to: string, value: bigint, data: string): InnerCall {
  return { caller: caller.toLowerCase(), to: to.toLowerCase(), value, data, delegate: false };
}

function fromSafe(safe: string, [to, value, data, operation]: SafeFields): InnerCall | undefined {
  if (operation > 1n) return undefined;
  // A delegatecall sends nothing, whatever its value says.
  return operation === 0n ? plainCall(safe, to, value, data) : { ...plainCall(safe, to, 0n, data), delegate: true };
}

function toItself(outer: InnerCall, calls: string[]): InnerCall[] {
  return calls.map((data) => ({ to: outer.to, caller: outer.caller, delegate: outer.delegate, value: 0n, data }));
}

function aggregated(outer: InnerCall, calls: [to: string, data: string][]): InnerCall[] {
  return calls.map(([to, data]) => plainCall(runsAs(outer), to, 0n, data));
}

function forwarded([from, to, value, , , data]: Forwarded): InnerCall {
  return plainCall(from, to, value, data);
}

function batched(outer: InnerCall): (InnerCall | undefined)[] {
  const entries = decodeMultiSend(outer.data);
  if (!entries) return [undefined];
  // Some versions of MultiSend take the zero address for the sender, and others do not.
  return entries.map(({ to, value, data, operation }) =>
    to === ZeroAddress ? undefined : fromSafe(runsAs(outer), [to, value, data, BigInt(operation)]),
  );
}
