import { expect } from "chai";
import { BrowserProvider } from "ethers";
import { createPublicClient, custom } from "viem";
import { isUserRejection, revertDataOf } from "../../../sdk/protocol/node-errors";
import { failureOf } from "../../support/dapp";

const word = "ab".padStart(64, "0");
const data = `0x2ede7c25${word}`;
const address = `0x${"12".repeat(20)}`;
const geth = { code: 3, message: "execution reverted", data };

const WITH_DATA = {
  "Geth, Erigon and Anvil": geth,
  Besu: { code: -32000, message: "Execution reverted", data },
  "older Nethermind": { code: -32015, message: "VM execution error.", data: `Reverted ${data}` },
  Hardhat: { code: -32603, message: "Error: VM Exception", data: { message: "Error: VM Exception", data } },
  "a browser wallet": { code: -32603, message: "Internal JSON-RPC error.", data: geth },
  "a browser wallet, deeper": { code: -32603, message: "execution reverted", data: { originalError: geth } },
  "JSON in a message": { code: -32603, message: `Internal JSON-RPC error.\n${JSON.stringify(geth, null, 2)}` },
  "Geth's data in a message": { code: -32000, message: `execution reverted: ${data}` },
  "Anvil's message alone": { code: -32000, message: `execution reverted: custom error 0x2ede7c25: ${word}` },
  "Hardhat's message alone": { message: `reverted with an unrecognized custom error (return data: ${data})` },
};

const WITHOUT_DATA = {
  "older Geth": { code: -32000, message: "execution reverted" },
  "the code alone": { code: 3, message: "failed" },
  "Nethermind's bare revert": { code: -32015, message: "VM execution error.", data: "revert" },
  "Nethermind's reason": { code: -32015, message: "VM execution error.", data: "revert: Bad signature" },
  "a bad instruction in `data`": { code: -32015, message: "VM execution error.", data: "Bad instruction fe" },
  "Nethermind's halt": { code: -32003, message: "stack underflow" },
  OpenEthereum: { code: -32016, message: "The execution failed due to an exception.", data: "Reverted" },
  "a hosted node's wording": { code: -32600, message: "execution was reverted" },
  "Geth's invalid opcode": { code: -32000, message: "invalid opcode: INVALID" },
  "Geth's bad jump": { code: -32000, message: "invalid jump destination" },
  "Anvil's invalid opcode": { code: -32603, message: "EVM error InvalidFEOpcode" },
  "Anvil's endless loop": { code: -32603, message: "EVM error OutOfGas" },
  "a reason that holds an address": { code: -32000, message: `execution reverted: ${address} is not the owner` },
};

const NO_REVERT = {
  "Anvil's timeout": { code: 4, message: "Transaction confirmation timeout", data: `0x${word}` },
  "a rate limit": { code: -32005, message: "Limit exceeded" },
  "an internal error": { code: -32603, message: "Internal error" },
  "missing state": { code: -32000, message: `missing trie node ${word}` },
  "Nethermind's missing state": { code: -32015, message: "VM execution error.", data: "Missing trie node" },
  "too little ether, in Anvil's words": { code: -32603, message: "EVM error OutOfFunds" },
  "too little ether": { code: -32000, message: "insufficient funds for gas * price + value" },
};

/** The error as the node gives it, and as each library throws it. */
async function formsOf(error) {
  const request = ({ method }) => (method === "eth_chainId" ? Promise.resolve("0x1") : Promise.reject(error));
  const call = { to: address, data: `0x2e1a7d4d${word}` };
  const viem = createPublicClient({ transport: custom({ request }, { retryCount: 0 }) });
  return [error, await failureOf(new BrowserProvider({ request }).call(call)), await failureOf(viem.call(call))];
}

describe("errors of nodes and wallets", () => {
  for (const [shapes, expected] of [
    [WITH_DATA, data],
    [WITHOUT_DATA, "0x"],
    [NO_REVERT, undefined],
  ]) {
    for (const [name, error] of Object.entries(shapes)) {
      it(`reads ${name} as ${expected?.slice(0, 10) ?? "no revert"}, bare and through ethers and viem`, async () => {
        expect((await formsOf(error)).map(revertDataOf)).to.deep.equal([expected, expected, expected]);
      });
    }
  }

  it("reads a selector from a message, or from a string that was thrown", () => {
    expect(revertDataOf({ message: "execution reverted: custom error 0xD5A602C4" })).to.equal("0xd5a602c4");
    expect(revertDataOf("Reverted 0xd5a602c4")).to.equal("0xd5a602c4");
  });

  it("survives an error that is its own cause, and none at all", () => {
    const circular = new Error("timeout");
    circular.cause = circular;
    expect([circular, undefined, null, 3].map(revertDataOf)).to.deep.equal(Array(4).fill(undefined));
  });

  it("knows a user's no", () => {
    const errors = [{ code: 4001 }, { cause: { code: 5000 } }, { code: "ACTION_REJECTED" }, geth];
    expect(errors.map(isUserRejection)).to.deep.equal([true, true, true, false]);
  });
});
