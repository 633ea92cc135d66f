import { FunctionFragment, getAddress, Interface, isHexString, MaxUint256 } from "ethers";
import type { Escape } from "../../../sdk/protocol/escape";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { SetupError } from "../../common/errors";
import { briefly } from "../node";

export interface EscapeFlags {
  wallet: string;
  target?: string;
  caller?: string;
  value: string;
}

/** The escape that a command line names. */
export function readEscape(call: string, args: string[], flags: EscapeFlags): Escape {
  if (flags.target === undefined) throw new SetupError("--target: name the protected contract.");
  if (!/^\d+$/.test(flags.value) || BigInt(flags.value) > MaxUint256) {
    throw new SetupError("--value: must be a whole number of wei.");
  }
  return {
    primaryWallet: readAddress("--wallet", flags.wallet),
    caller: readAddress("--caller", flags.caller ?? flags.wallet),
    target: readAddress("--target", flags.target),
    value: BigInt(flags.value),
    call: /^0x/i.test(call) ? readCalldata(call.toLowerCase(), args) : encodeCall(call, args),
  };
}

export function readAddress(flag: string, typed: string): string {
  if (!isHexString(typed, 20)) throw new SetupError(`${flag}: must be an address, 0x and 40 hex digits.`);
  try {
    return getAddress(typed);
  } catch {
    throw new SetupError(`${flag}: the address is mistyped, since its checksum is wrong.`);
  }
}

function readCalldata(hex: string, args: string[]): string {
  if (!isHexString(hex, true)) throw new SetupError("The call must be whole bytes in hex, or a function's signature.");
  if (args.length > 0) throw new SetupError("Calldata in hex holds its arguments, so give no others.");
  if (splitTrailer(hex)) throw new SetupError("The call ends in a trailer. Give it without one.");
  return hex;
}

function encodeCall(signature: string, args: string[]): string {
  const fragment = readSignature(signature);
  if (args.length !== fragment.inputs.length) {
    throw new SetupError(`${fragment.format()} takes ${fragment.inputs.length} arguments, not ${args.length}.`);
  }
  try {
    const values = fragment.inputs.map((input, index) => {
      const typed = args[index] ?? "";
      return input.walk(input.isArray() || input.isTuple() ? JSON.parse(typed) : typed, readValue) as unknown;
    });
    return new Interface([fragment]).encodeFunctionData(fragment, values);
  } catch (error) {
    throw new SetupError(`The arguments do not fit ${fragment.format()}: ${briefly(error)}`);
  }
}

function readSignature(signature: string): FunctionFragment {
  try {
    if (signature.includes("(")) return FunctionFragment.from(signature);
  } catch {
    // ethers' reasons name its parser's tokens.
  }
  throw new SetupError(`"${signature}" is neither hex nor a signature such as "withdrawTo(address,uint256)".`);
}

/** ethers would take any text for true, "false" included. */
function readValue(type: string, value: unknown): unknown {
  if (type !== "bool") return value;
  if (!/^(true|false)$/.test(String(value))) throw new Error("a bool is true or false");
  return String(value) === "true";
}
