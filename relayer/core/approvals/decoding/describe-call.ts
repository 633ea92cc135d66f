import { getAddress } from "ethers";
import { MULTI_SEND_ADDRESSES } from "../../../../sdk/protocol/safe";
import { splitTrailer } from "../../../../sdk/protocol/trailer";
import type { Chain } from "../../../chain/chain";
import { STANDARDS } from "../../../chain/standards";
import type { ApprovalContext } from "../../chain-context";
import type { Call } from "../policy";
import { functionOf, readCall, type DecodedCall, type ReadCall } from "./decode-call";
import { innerCallsOf, type InnerCall } from "./inner-calls";
import { sentenceOf } from "./sentences";
import { inCoin, Token, type ClaimsOf } from "./token-names";
import { inOrder, risksOf, risksWithin, type Warning } from "./warnings";

/** For one approved call: how many levels of calls inside it are shown, and how many calls in all. */
export const MAX_DEPTH = 5;
export const MAX_NESTED_CALLS = 50;

/** In hex with its `0x`: the proof of an escape, and that of a relayer. */
const PROOF_LENGTHS = [2, 2 + 2 * 78];

interface Description {
  contractName: string | undefined;
  /** `value` in the chain's coin. */
  amount: string;
  decoded: DecodedCall | undefined;
  /** What it does, as a sentence, if its function is a standard one. */
  summary: string | undefined;
  warnings: Warning[];
}

export interface NestedCall extends InnerCall, Description {
  /** Its place: `[2, 1]` is the first call inside the second. */
  path: number[];
  /** Its data ends in an approval of its own, which `decoded` leaves out. */
  hasTrailer: boolean;
}

/** Its `warnings` include those of every call inside it, shown or not. */
export interface DescribedCall extends Call, Description {
  /** Each comes before the calls that it carries. */
  nested: NestedCall[];
}

interface Walk {
  chain: Chain;
  claimsOf: ClaimsOf;
  /** How many more nested calls may be shown. */
  room: number;
}

/**
 * A call as a person can judge it. All of it comes from the call, the operator's settings and `claimsOf`, none from the
 * dapp. It asks no node: without `claimsOf`, amounts of unlisted tokens are in base units.
 */
export function describeCall(chain: Chain, call: Call, claimsOf: ClaimsOf = () => undefined): DescribedCall {
  const walk = { chain, claimsOf, room: MAX_NESTED_CALLS };
  const { own, nested } = describe(walk, { ...call, delegate: false }, []);
  return { ...call, ...own, nested, warnings: inOrder([own, ...nested].flatMap(({ warnings }) => warnings)) };
}

function describe(walk: Walk, call: InnerCall, path: number[]): { own: Description; nested: NestedCall[] } {
  const { chain } = walk;
  const contract = chain.contracts.get(call.to);
  const read = readCall(call.data, contract);
  const facts = { contractName: contract?.name, amount: inCoin(chain, call.value), decoded: read?.decoded };
  if (!read) {
    // An approved call is never empty on chain, where it has its trailer.
    const isPayment = call.data === "0x" && path.length > 0 && !call.delegate;
    const summary = isPayment ? `Send ${facts.amount} to ${getAddress(call.to)}` : undefined;
    const warnings = isPayment ? [] : inOrder([...risksWithin(call.data), "undecoded"]);
    return { own: { ...facts, summary, warnings }, nested: [] };
  }

  const { summary, tokens } = putInWords(walk, call, read);
  const inner = innerCallsOf(call, read);
  const { nested, isWhole } = describeEach(walk, inner ?? [], path);
  // An NFT's number may be as large as an unlimited allowance.
  const namesAnItem = read.signature === "approve(address,uint256)" && tokens[0]?.kind === "nft";
  const warnings = namesAnItem ? [] : risksOf(call.data);
  if (tokens.some(({ doubtful }) => doubtful)) warnings.push("doubtful_symbol");
  if (!isWhole) warnings.push("too_many_calls", ...risksWithin(call.data));
  // What a carrier holds beside its calls is signatures.
  if (!inner && holdsBytes(read.decoded)) warnings.push("opaque_bytes", ...risksWithin(call.data));
  const counted = inner && `Make ${inner.length} ${inner.length === 1 ? "call" : "calls"}`;
  return { own: { ...facts, summary: summary ?? counted, warnings: inOrder(warnings) }, nested };
}

function describeEach(walk: Walk, calls: InnerCall[], outer: number[]): { nested: NestedCall[]; isWhole: boolean } {
  const nested: NestedCall[] = [];
  for (const [index, call] of calls.entries()) {
    if (outer.length === MAX_DEPTH || walk.room === 0) return { nested, isWhole: false };
    walk.room--;
    const path = [...outer, index + 1];
    const data = withoutTrailer(walk.chain, call);
    const inside = describe(walk, { ...call, data }, path);
    const isForeign = call.delegate && !MULTI_SEND_ADDRESSES.includes(call.to);
    const warnings = isForeign ? inOrder([...inside.own.warnings, "foreign_code"]) : inside.own.warnings;
    nested.push({ ...call, ...inside.own, warnings, path, hasTrailer: data !== call.data }, ...inside.nested);
  }
  return { nested, isWhole: true };
}

/** Only where a whole call is left, so that no argument can be passed off as a trailer. */
function withoutTrailer({ contracts }: Chain, { to, data }: Call): string {
  const split = splitTrailer(data);
  const isCall = split && PROOF_LENGTHS.includes(split.proof.length) && readCall(split.call, contracts.get(to));
  return isCall ? split.call : data;
}

/** With the tokens that the sentence names. */
function putInWords(
  { chain, claimsOf }: Walk,
  { to, caller, delegate }: InnerCall,
  read: ReadCall,
): { summary: string | undefined; tokens: Token[] } {
  const tokens: Token[] = [];
  // Under a delegatecall, a function acts on the caller's storage and not on the contract that a sentence would name.
  if (delegate) return { summary: undefined, tokens };
  function token(address = to): Token {
    const named = new Token(chain, address, claimsOf);
    tokens.push(named);
    return named;
  }
  const coin = (value: bigint): string => inCoin(chain, value);
  return { summary: sentenceOf({ to: getAddress(to), caller: getAddress(caller), token, coin }, read), tokens };
}

function holdsBytes(decoded: DecodedCall): boolean {
  return decoded.arguments.some(({ type, value }) => type === "bytes" && value !== "0x");
}

/** For the history, which keeps a call's selector but not its arguments. */
export function nameCall(
  { chains }: ApprovalContext,
  { chainId, target, selector }: { chainId: number; target: string; selector: string },
): { contractName?: string; functionName?: string } {
  const contract = chains.get(chainId)?.contracts.get(target);
  return { contractName: contract?.name, functionName: functionOf(contract?.abi ?? STANDARDS, selector)?.name };
}
