// Foundry hands its remappings to solc, as this does. A file is read only at the path that they give.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import solc from "solc";

const read = (path) => readFileSync(path, "utf8");
const source = "contracts/Savings.sol";
const input = {
  language: "Solidity",
  sources: Object.fromEntries([source, "contracts/Extensions.sol"].map((path) => [path, { content: read(path) }])),
  settings: {
    remappings: read("remappings.txt").trim().split("\n"),
    outputSelection: { [source]: { Savings: ["evm.bytecode.object"] } },
  },
};

const output = JSON.parse(solc.compile(JSON.stringify(input), { import: (path) => ({ contents: read(path) }) }));
assert.deepEqual(output.errors ?? [], []);
assert.match(output.contracts[source].Savings.evm.bytecode.object, /^[\da-f]+$/);
