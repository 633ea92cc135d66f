import { readFileSync } from "node:fs";
import { Fragment, FunctionFragment, Interface } from "ethers";
import { messageOf, SetupError } from "../common/errors";
import type { ContractSettings, Unit } from "../settings/contracts";
import { decode } from "../settings/load-settings";
import type { ChainSettings } from "../settings/settings";
import { AUTHENTICATOR, TOKEN_STANDARDS } from "./standards";

export interface ListedContract {
  name?: string;
  abi?: Interface;
  /** By `function.argument`. */
  units: Map<string, Unit>;
}

/** By address. Read at start, so that a wrong ABI stops the relayer and never reaches a user. */
export function loadListedContracts({ chainId, authenticator, contracts }: ChainSettings): Map<string, ListedContract> {
  const listed = new Map<string, ListedContract>();
  for (const [index, contract] of contracts.entries()) {
    try {
      listed.set(contract.address, load(contract));
    } catch (error) {
      throw new SetupError(`contracts[${index}] of chain ${chainId}: ${messageOf(error)}`);
    }
  }
  return listed.set(authenticator, { name: "Two-factor authenticator", abi: AUTHENTICATOR, units: new Map() });
}

function load({ name, abi: source, units }: ContractSettings): ListedContract {
  const abi = source === undefined ? undefined : parseAbi(typeof source === "string" ? readAbi(source) : source);
  const amounts = integerArguments(abi ?? TOKEN_STANDARDS);
  const stray = Object.keys(units).find((key) => !amounts.includes(key));
  if (stray !== undefined) throw new Error(`units: ${stray} is none of its integer arguments (${amounts.join(", ")}).`);
  return { name, abi, units: new Map(Object.entries(units)) };
}

function readAbi(file: string): unknown[] {
  let json: unknown;
  try {
    json = JSON.parse(decode(readFileSync(file)));
  } catch (error) {
    throw new Error(`abi: cannot read ${file} (${(error as NodeJS.ErrnoException).code ?? "not JSON"}).`);
  }
  const abi = Array.isArray(json) ? json : (json as { abi?: unknown } | null)?.abi;
  if (!Array.isArray(abi)) throw new Error(`abi: ${file} holds neither a list nor an artifact with an "abi" list.`);
  return abi;
}

/** Entry by entry, since `new Interface` would skip a wrong one. */
function parseAbi(entries: unknown[]): Interface {
  const fragments = entries.map((entry, index) => {
    try {
      return Fragment.from(entry);
    } catch {
      throw new Error(
        `abi: entry ${index + 1} is neither a JSON fragment nor a signature such as "function f(uint a)".`,
      );
    }
  });
  return new Interface(fragments);
}

function integerArguments(abi: Interface): string[] {
  return abi.fragments
    .filter(FunctionFragment.isFragment)
    .flatMap(({ name, inputs }) =>
      inputs.filter(({ type }) => /^u?int\d+$/.test(type)).map((input) => `${name}.${input.name}`),
    );
}
