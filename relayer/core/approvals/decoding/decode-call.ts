import { AbiCoder, formatUnits, type Interface, type ParamType } from "ethers";
import type { ListedContract } from "../../../chain/listed-contracts";
import { STANDARDS } from "../../../chain/standards";
import type { Unit } from "../../../settings/contracts";

/** One leaf of the arguments. A member of a tuple or an array is named by its path, such as `orders[0].price`. */
export interface Argument {
  name: string;
  type: string;
  value: string;
  /** The value in the unit that the operator gave it, such as `0.25 ETH`. */
  amount?: string;
}

export interface DecodedCall {
  /** `standard` is a guess from the selector: an unlisted contract may do anything under it. */
  source: "listed" | "standard";
  name: string;
  arguments: Argument[];
}

export interface ReadCall {
  /** Such as `transfer(address,uint256)`. */
  signature: string;
  /** By position, since a listed ABI may name them as it likes. Addresses have their checksum. */
  values: unknown[];
  decoded: DecodedCall;
}

/** Undefined unless the arguments encode to the very same bytes, so that nothing signed is left unshown. */
export function readCall(data: string, contract: ListedContract | undefined): ReadCall | undefined {
  const abi = contract?.abi ?? STANDARDS;
  const fragment = functionOf(abi, data);
  if (!fragment) return undefined;
  try {
    const values = withoutInflation(() => abi.decodeFunctionData(fragment, data));
    if (abi.encodeFunctionData(fragment, values) !== data.toLowerCase()) return undefined;
    const leaves = fragment.inputs.flatMap((input, index) => leavesOf(input, values[index], nameOf(input, index)));
    const decoded: DecodedCall = {
      source: contract?.abi ? "listed" : "standard",
      name: fragment.name,
      arguments: leaves.map((leaf) => withAmount(leaf, contract?.units.get(`${fragment.name}.${leaf.name}`))),
    };
    return { signature: fragment.format(), values: plain(values) as unknown[], decoded };
  } catch {
    return undefined;
  }
}

/**
 * Offsets that overlap make ethers read the same bytes up to 1024 times, which stalls the relayer. An encoding that can be
 * shown reads each byte once. ethers has this limit only as a global, so it is lowered for one synchronous call.
 */
function withoutInflation<Result>(decode: () => Result): Result {
  const ETHERS_DEFAULT = 1024;
  AbiCoder._setDefaultMaxInflation(1);
  try {
    return decode();
  } finally {
    AbiCoder._setDefaultMaxInflation(ETHERS_DEFAULT);
  }
}

/** Takes calldata, or a selector alone. */
export function functionOf(abi: Interface | undefined, data: string): ReturnType<Interface["getFunction"]> {
  return abi && data.length >= 10 ? abi.getFunction(data.slice(0, 10)) : null;
}

/** ethers' own lists are frozen proxies. */
function plain(value: unknown): unknown {
  return Array.isArray(value) ? Array.from(value, plain) : value;
}

function nameOf({ name }: ParamType, index: number): string {
  return name || `#${index + 1}`;
}

function leavesOf(param: ParamType, value: unknown, name: string): Argument[] {
  const members = value as unknown[];
  if (param.isTuple()) {
    return param.components.flatMap((part, index) => leavesOf(part, members[index], `${name}.${nameOf(part, index)}`));
  }
  if (param.isArray()) {
    if (members.length === 0) return [{ name, type: param.type, value: "[]" }];
    return [...members].flatMap((member, index) => leavesOf(param.arrayChildren, member, `${name}[${index}]`));
  }
  return [{ name, type: param.type, value: param.type === "string" ? quoted(String(value)) : String(value) }];
}

/** Characters that are invisible, or that reorder their neighbours, could make one text pass for another. */
function quoted(text: string): string {
  const escape = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;
  return JSON.stringify(text).replace(/[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu, escape);
}

function withAmount(leaf: Argument, unit: Unit | undefined): Argument {
  // An overload may have an argument of the same name that is no number.
  return unit && /^u?int\d+$/.test(leaf.type) ? { ...leaf, amount: formatAmount(BigInt(leaf.value), unit) } : leaf;
}

export function formatAmount(value: bigint, { decimals, symbol }: Unit): string {
  return `${formatUnits(value, decimals).replace(/\.0$/, "")} ${symbol}`;
}
