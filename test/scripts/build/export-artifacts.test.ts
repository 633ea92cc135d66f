import { expect } from "chai";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import solc from "solc";

const root = join(__dirname, "../../..");
const read = (file) => JSON.parse(readFileSync(join(root, file), "utf8"));

describe("the shipped standard JSON input", () => {
  const contracts = ["SponsoredAccount", "TwoFactorAuthentication", "TwoFactorSafeGuard", "TwoFactorSafeHandler"];

  it("is there for each contract that is deployed as shipped", () => {
    expect(readdirSync(join(root, "standard-json"))).to.have.members(contracts.map((name) => `${name}.json`));
  });

  for (const name of contracts) {
    it(`compiles to the bytecode of ${name}, with no other file`, () => {
      const { sourceName, bytecode } = read(`abi/${name}.json`);
      const input = read(`standard-json/${name}.json`);
      // What is asked for has no bearing on the bytecode, and asking for less is faster.
      input.settings.outputSelection = { [sourceName]: { [name]: ["evm.bytecode.object"] } };
      const output = JSON.parse(solc.compile(JSON.stringify(input)));
      expect(`0x${output.contracts[sourceName][name].evm.bytecode.object}`).to.equal(bytecode);
    });
  }
});
