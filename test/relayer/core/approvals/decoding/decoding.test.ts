import { expect } from "chai";
import { Interface, MaxUint256, ZeroAddress, ZeroHash } from "ethers";
import fc from "fast-check";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadListedContracts } from "../../../../../relayer/chain/listed-contracts";
import { readCall } from "../../../../../relayer/core/approvals/decoding/decode-call";
import { describeCall } from "../../../../../relayer/core/approvals/decoding/describe-call";
import { parseSettings } from "../../../../../relayer/settings/parse-settings";
import { encode } from "../../../../support/calls";

const SOMEONE = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";
const DETAILS = "(address,uint160,uint48,uint48)";

function decodeCall(data, contract) {
  return readCall(data, contract)?.decoded;
}

function listed(contract, folder = ".") {
  const contracts = [{ address: SOMEONE, ...contract }];
  const chains = [{ chainId: 1, rpcUrl: "http://127.0.0.1:1", authenticator: ZeroAddress, contracts }];
  return loadListedContracts(parseSettings({ chains }, folder).chains[0]).get(SOMEONE.toLowerCase());
}

function decodeOwn(signature, ...args) {
  return decodeCall(encode(signature, ...args), listed({ abi: [`function ${signature}`] }));
}

describe("decoding a call", () => {
  const transfer = encode("transfer(address,uint256)", SOMEONE, 1_500_000);

  it("reads a token standard's call to any contract, as a guess", () => {
    expect(decodeCall(transfer, undefined)).to.deep.equal({
      source: "standard",
      name: "transfer",
      arguments: [
        { name: "to", type: "address", value: SOMEONE },
        { name: "amount", type: "uint256", value: "1500000" },
      ],
    });
    expect(decodeCall(`0x${transfer.slice(2).toUpperCase()}`, undefined).name).to.equal("transfer");
  });

  it("guesses nothing about a contract whose ABI is listed", () => {
    expect(decodeCall(transfer, listed({ abi: ["function other()"] }))).to.equal(undefined);
  });

  it("shows an amount in the operator's unit, to the last digit", () => {
    const amountIn = (decimals) =>
      decodeCall(transfer, listed({ units: { "transfer.amount": { symbol: "T", decimals } } })).arguments[1].amount;
    expect([0, 5, 6, 18].map(amountIn)).to.deep.equal(["1500000 T", "15 T", "1.5 T", "0.0000000000015 T"]);
  });

  it("names every leaf of tuples and arrays, named or not", () => {
    const decoded = decodeOwn(
      "fill((int8 price, bool[] flags)[] orders, uint8)",
      [
        [-1, [true]],
        [2, []],
      ],
      7,
    );
    expect(decoded.arguments.map(({ name, value }) => `${name}=${value}`)).to.deep.equal([
      "orders[0].price=-1",
      "orders[0].flags[0]=true",
      "orders[1].price=2",
      "orders[1].flags=[]",
      "#2=7",
    ]);
  });

  it("makes invisible and reordering characters visible", () => {
    const { value } = decodeOwn("say(string text)", 'Zoë\u202e"\n\u200b\u3164').arguments[0];
    expect(value).to.equal(String.raw`"Zoë\u{202e}\"\n\u{200b}\u{3164}"`);
  });

  it("shows nothing of a call that has spare, missing or dirty bytes", () => {
    const dirty = `${transfer.slice(0, 10)}ff${transfer.slice(12)}`;
    for (const data of ["0x", "0xa9", `${transfer}00`, transfer + "00".repeat(32), transfer.slice(0, -2), dirty]) {
      expect(decodeCall(data, undefined), data).to.equal(undefined);
    }
    const contract = listed({ abi: ["function say(string text)"] });
    expect(decodeCall(encode("say(string)", "A").replace("0141", "01ff"), contract)).to.equal(undefined);
  });

  it("reads nested dynamic arguments, but none whose offsets overlap", () => {
    const signature = "multicall(bytes[] calls)";
    expect(decodeOwn(signature, ["0x01", "0x"]).arguments.map(({ value }) => value)).to.deep.equal(["0x01", "0x"]);
    const hexOf = (words) =>
      encode(signature, []).slice(0, 10) + words.map((word) => word.toString(16).padStart(64, "0")).join("");
    // 64 kB that would decode to 32 MB: a thousand offsets of the same 32 kB.
    const overlapping = hexOf([32, 1000, ...Array(1000).fill(32_000), 32_000, ...Array(1000).fill(1)]);
    expect(decodeCall(overlapping, listed({ abi: [`function ${signature}`] }))).to.equal(undefined);
    // The rest of the process still gets ethers as it comes.
    const small = hexOf([32, 3, 96, 96, 96, 32, 1]);
    expect(new Interface([`function ${signature}`]).decodeFunctionData("multicall", small)[0]).to.have.length(3);
  });

  it("never shows two different calls alike", () => {
    const signature = "mix(uint8 a, bool b, bytes c, address[] d, string e)";
    const contract = listed({ abi: [`function ${signature}`] });
    const data = encode(signature, 1, true, "0x1234", [SOMEONE], "hi");
    const original = decodeCall(data, contract);
    fc.assert(
      fc.property(fc.integer({ min: 2, max: data.length - 1 }), fc.constantFrom(..."0123456789abcdef"), (at, digit) => {
        fc.pre(data[at] !== digit);
        expect(decodeCall(data.slice(0, at) + digit + data.slice(at + 1), contract)).not.to.deep.equal(original);
      }),
      { seed: 7, numRuns: 200 },
    );
  });
});

describe("warnings about a call", () => {
  const chain = { settings: { chainId: 1 }, contracts: new Map() };
  const warnings = (data) => describeCall(chain, { to: SOMEONE, caller: SOMEONE, value: 0n, data }).warnings;
  const allowances = {
    approve: (amount) => encode("approve(address,uint256)", SOMEONE, amount),
    increaseAllowance: (amount) => encode("increaseAllowance(address,uint256)", SOMEONE, amount),
    permit: (amount) =>
      encode(
        "permit(address,address,uint256,uint256,uint8,bytes32,bytes32)",
        SOMEONE,
        SOMEONE,
        amount,
        MaxUint256,
        27,
        ZeroHash,
        ZeroHash,
      ),
    "Permit2's approve": (amount) => encode("approve(address,address,uint160,uint48)", SOMEONE, SOMEONE, amount, 0),
    "Permit2's permit": (amount) =>
      encode(
        `permit(address,(${DETAILS},address,uint256),bytes)`,
        SOMEONE,
        [[SOMEONE, amount, 0, 0], SOMEONE, MaxUint256],
        "0x",
      ),
    "the last of a Permit2 batch": (amount) => {
      const details = [1, amount].map((each) => [SOMEONE, each, 0, 0]);
      return encode(
        `permit(address,(${DETAILS}[],address,uint256),bytes)`,
        SOMEONE,
        [details, SOMEONE, MaxUint256],
        "0x",
      );
    },
  };

  for (const [name, allow] of Object.entries(allowances)) {
    it(`call ${name} unlimited from the largest uint96 on`, () => {
      expect(warnings(allow(2n ** 96n - 2n))).to.deep.equal([]);
      expect(warnings(allow(2n ** 96n - 1n))).to.deep.equal(["unlimited_allowance"]);
    });
  }

  it("are not silenced by a spoilt encoding", () => {
    for (const data of [`${allowances.approve(MaxUint256)}00`, allowances.approve(0).slice(0, -64)]) {
      expect(warnings(data)).to.deep.equal(["unlimited_allowance", "undecoded"]);
    }
  });

  it("tell granting a whole collection from revoking it", () => {
    const call = (approved) => encode("setApprovalForAll(address,bool)", SOMEONE, approved);
    expect([warnings(call(true)), warnings(call(false))]).to.deep.equal([["all_tokens"], []]);
  });

  it("point out bytes that could hold anything", () => {
    const call = (bytes) => encode("safeTransferFrom(address,address,uint256,bytes)", SOMEONE, SOMEONE, 1, bytes);
    expect([warnings(call("0x01")), warnings(call("0x"))]).to.deep.equal([["opaque_bytes"], []]);
  });
});

describe("a listed ABI", () => {
  const abi = JSON.parse(new Interface(["function withdraw(uint256 amount)", "event Paid()"]).formatJson());
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), "only2fa-abi-"))));
  after(() => rmSync(folder, { recursive: true }));

  function fromFile(content) {
    writeFileSync(join(folder, "Vault.json"), content);
    return listed({ abi: "Vault.json" }, folder);
  }

  it("is read from a list or an artifact beside the settings, as any editor saves it", () => {
    const json = JSON.stringify(abi);
    for (const content of [
      json,
      JSON.stringify({ abi }),
      `\ufeff${json}\r\n`,
      Buffer.from(`\ufeff${json}`, "utf16le"),
    ]) {
      expect(decodeCall(encode("withdraw(uint256)", 1), fromFile(content))).to.include({
        source: "listed",
        name: "withdraw",
      });
    }
  });

  it("stops the start if it is wrong, and says where", () => {
    expect(() => listed({ abi: "Missing.json" }, folder)).to.throw(
      /contracts\[0\] of chain 1: abi: cannot read .*ENOENT/,
    );
    expect(() => fromFile("{")).to.throw("not JSON");
    expect(() => fromFile("null")).to.throw("neither a list nor an artifact");
    expect(() => listed({ abi: ["function ok()", "function broken(uint7 a)"] })).to.throw("entry 2");
    const units = { "withdraw.amout": { symbol: "ETH", decimals: 18 } };
    expect(() => listed({ abi, units })).to.throw("withdraw.amout is none of its integer arguments (withdraw.amount)");
    expect(() => listed({ requireConfirmaton: true })).to.throw("chains[0].contracts[0].requireConfirmaton: no such");
  });
});
