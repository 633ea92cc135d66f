import { readFileSync } from "node:fs";
import { Fragment, FunctionFragment, Interface } from "ethers";
import { messageOf, SetupError } from "../common/errors";
import { unicodeText } from "../common/unicode-text";
import type { ContractSettings, Unit } from "../settings/contracts";
import type { ChainSettings } from "../settings/settings";
import { AUTHENTICATOR, SAFE_GUARD, STANDARDS } from "./standards";

export interface ListedContract {
  name?: string;
  abi?: Interface;
  /** By `function.argument`. */
  units: Map<string, Unit>;
  /** Set if it is a fungible token. The chain is then not asked for its symbol and decimals. */
  token?: Unit;
}

/** By address. Read at start, so that a wrong ABI stops the relayer and never reaches a user. */
export function loadListedContracts(chain: ChainSettings): Map<string, ListedContract> {
  const { chainId, authenticator, safeGuard, contracts } = chain;
  const listed = new Map<string, ListedContract>();
  for (const [index, contract] of contracts.entries()) {
    try {
      listed.set(contract.address, load(contract));
    } catch (error) {
      throw new SetupError(`contracts[${index}] of chain ${chainId}: ${messageOf(error)}`);
    }
  }
  if (safeGuard) listed.set(safeGuard, { name: "Two-factor Safe guard", abi: SAFE_GUARD, units: new Map() });
  return listed.set(authenticator, { name: "Two-factor authenticator", abi: AUTHENTICATOR, units: new Map() });
}

function load({ name, abi: source, units, token }: ContractSettings): ListedContract {
  const abi = source === undefined ? undefined : parseAbi(typeof source === "string" ? readAbi(source) : source);
  const amounts = integerArguments(abi ?? STANDARDS);
  const stray = Object.keys(units).find((key) => !amounts.includes(key));
  if (stray !== undefined) throw new Error(`units: ${stray} is none of its integer arguments (${amounts.join(", ")}).`);
  return { name, abi, units: new Map(Object.entries(units)), token: token ?? units["transfer.amount"] };
}

function readAbi(file: string): unknown[] {
  let json: unknown;
  try {
    json = JSON.parse(unicodeText(readFileSync(file)));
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
