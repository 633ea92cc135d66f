import { AbiCoder, concat, dataLength, Interface, toBeHex } from "ethers";
import { hexBytes } from "../common/fields";
import type { NodeClient } from "./node-client";

const erc1271 = new Interface(["function isValidSignature(bytes32, bytes) view returns (bytes4)"]);

/** ERC-1271's magic value, as a whole word: a contract that echoes its calldata starts with the same four bytes. */
const VALID_SIGNATURE = "0x1626ba7e".padEnd(66, "0");
const ERC6492_SUFFIX = "6492".repeat(16);

interface Call {
  to: string;
  data: string;
}

/** Whether a contract wallet accepts a signature: by ERC-1271, or by ERC-6492 where it may not be deployed yet. */
export async function contractAccepts(
  node: NodeClient,
  wallet: string,
  digest: string,
  offered: string,
): Promise<boolean> {
  const { signature, deployment } = unwrap(offered);
  const question = { to: wallet, data: erc1271.encodeFunctionData("isValidSignature", [digest, signature]) };
  const accepts = async (call: Partial<Call>): Promise<boolean> =>
    (await node.request("eth_call", [call, "latest"], hexBytes)).toLowerCase().startsWith(VALID_SIGNATURE);
  return (await accepts(question)) || (deployment !== undefined && accepts({ data: askAfter(deployment, question) }));
}

function unwrap(offered: string): { signature: string; deployment?: Call } {
  if (!offered.endsWith(ERC6492_SUFFIX)) return { signature: offered };
  try {
    const fields = AbiCoder.defaultAbiCoder().decode(["address", "bytes", "bytes"], offered.slice(0, -64));
    const [to, data, signature] = fields.toArray() as [string, string, string];
    return { signature, deployment: { to, data } };
  } catch {
    return { signature: offered };
  }
}

const OP = {
  MUL: "0x02",
  SUB: "0x03",
  LT: "0x10",
  EQ: "0x14",
  AND: "0x16",
  CODESIZE: "0x38",
  CODECOPY: "0x39",
  RETURNDATASIZE: "0x3d",
  POP: "0x50",
  MLOAD: "0x51",
  MSTORE: "0x52",
  GAS: "0x5a",
  CALL: "0xf1",
  RETURN: "0xf3",
  STATICCALL: "0xfa",
};
const WORD = 32;

function push(value: number | string): string {
  const bytes = typeof value === "number" ? toBeHex(value) : value;
  return concat([toBeHex(0x5f + dataLength(bytes)), bytes]);
}

/**
 * Creation code that makes the first call, whatever comes of it, and then asks the wallet. Only as code can one
 * `eth_call` do both, on any node and with no helper on chain. It returns the magic value or zero.
 */
function askAfter(first: Call, question: Call): string {
  const [firstSize, questionSize] = [dataLength(first.data), dataLength(question.data)];
  const size = firstSize + questionSize;
  const steps = [
    // Both calls' data follow this code, and go behind the word that takes the answer.
    [push(size), push(size), OP.CODESIZE, OP.SUB, push(WORD), OP.CODECOPY],
    // call(gas, first.to, no value, its data, no output)
    [push(0), push(0), push(firstSize), push(WORD), push(0), push(first.to), OP.GAS, OP.CALL, OP.POP],
    // accepted = staticcall(gas, question.to, its data, output to word 0)
    [push(WORD), push(0), push(questionSize), push(WORD + firstSize), push(question.to), OP.GAS, OP.STATICCALL],
    // accepted &= 31 < returndatasize
    [OP.RETURNDATASIZE, push(WORD - 1), OP.LT, OP.AND],
    // accepted &= word 0 == the magic value
    [push(0), OP.MLOAD, push(VALID_SIGNATURE), OP.EQ, OP.AND],
    // return accepted * the magic value
    [push(VALID_SIGNATURE), OP.MUL, push(0), OP.MSTORE, push(WORD), push(0), OP.RETURN],
  ];
  return concat([...steps.flat(), first.data, question.data]);
}
