import { expect } from "chai";
import { concat, getAddress, MaxUint256, parseEther, toBeHex, ZeroAddress, ZeroHash } from "ethers";
import fc from "fast-check";
import { loadListedContracts } from "../../../../../relayer/chain/listed-contracts";
import {
  describeCall,
  MAX_DEPTH,
  MAX_NESTED_CALLS,
} from "../../../../../relayer/core/approvals/decoding/describe-call";
import { parseSettings } from "../../../../../relayer/settings/parse-settings";
import { MULTI_SEND_ADDRESSES } from "../../../../../sdk/protocol/safe";
import { appendTrailer } from "../../../../../sdk/protocol/trailer";
import { encode, execTransaction, multiSend, safeTransaction } from "../../../../support/calls";

const [ANN, BOB, SAFE, GUARD, USDC, TOKEN, NFT, OTHER] = [..."12345678"].map((digit) => `0x${digit.repeat(40)}`);
const [MULTI_SEND] = MULTI_SEND_ADDRESSES;

const contracts = [{ address: USDC, token: { symbol: "USDC", decimals: 6 } }];
const chains = [{ chainId: 1, rpcUrl: "http://127.0.0.1:1", authenticator: ZeroAddress, safeGuard: GUARD, contracts }];
const [settings] = parseSettings({ chains }, ".").chains;
const chain = { settings, contracts: loadListedContracts(settings) };

function described(to, data, claims = { symbol: "TKN", decimals: 2n, isErc721: false }) {
  const known = { [TOKEN]: claims, [NFT]: { symbol: "APE", isErc721: true } };
  return describeCall(chain, { to, data, caller: SAFE, value: 0n }, (address) => known[address]);
}

const transfer = encode("transfer(address,uint256)", BOB, 150);
const unlimited = encode("approve(address,uint256)", BOB, MaxUint256);
const multicall = (...calls) => encode("multicall(bytes[])", calls);

describe("a call in words", () => {
  const [tkn, ape, usdc] = [`TKN (${TOKEN})`, `APE (${NFT})`, `USDC (${USDC})`];
  const details = "(address,uint160,uint48,uint48)";
  const paid = "(address,uint256)";
  const route = `from ${ANN} to ${BOB}`;
  const sentences = [
    [USDC, "transfer(address,uint256)", [BOB, 1_500_000], `Send 1.5 ${usdc} to ${BOB}`],
    [OTHER, "transfer(address,uint256)", [BOB, 150], `Send 150 base units of token ${OTHER} to ${BOB}`],
    [TOKEN, "transferFrom(address,address,uint256)", [ANN, BOB, 150], `Move 1.5 ${tkn} ${route}`],
    [NFT, "transferFrom(address,address,uint256)", [ANN, BOB, 150], `Move item #150 of ${ape} ${route}`],
    [OTHER, "approve(address,uint256)", [BOB, 9], `Let ${BOB} take either 9 base units or item #9 of token ${OTHER}`],
    [TOKEN, "approve(address,uint256)", [BOB, MaxUint256], `Let ${BOB} spend an unlimited amount of ${tkn}`],
    [TOKEN, "increaseAllowance(address,uint256)", [BOB, 1], `Raise what ${BOB} may spend by 0.01 ${tkn}`],
    [TOKEN, "decreaseAllowance(address,uint256)", [BOB, 1], `Lower what ${BOB} may spend by 0.01 ${tkn}`],
    [
      TOKEN,
      "permit(address,address,uint256,uint256,uint8,bytes32,bytes32)",
      [ANN, BOB, 100, 5, 27, ZeroHash, ZeroHash],
      `Let ${BOB} spend 1 ${tkn} from ${ANN}`,
    ],
    [
      TOKEN,
      "permit(address,address,uint256,uint256,bool,uint8,bytes32,bytes32)",
      [ANN, BOB, 0, 5, true, 27, ZeroHash, ZeroHash],
      `Let ${BOB} spend an unlimited amount of ${tkn} from ${ANN}`,
    ],
    [NFT, "safeTransferFrom(address,address,uint256)", [ANN, BOB, 3], `Move item #3 of ${ape} ${route}`],
    [NFT, "setApprovalForAll(address,bool)", [BOB, true], `Let ${BOB} take every item of ${ape}`],
    [NFT, "setApprovalForAll(address,bool)", [BOB, false], `Stop ${BOB} from taking items of ${ape}`],
    [
      OTHER,
      "safeTransferFrom(address,address,uint256,uint256,bytes)",
      [ANN, BOB, 3, 20, "0x"],
      `Move 20 × item #3 of token ${OTHER} ${route}`,
    ],
    [
      OTHER,
      "safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)",
      [ANN, BOB, [3], [1, 2], "0x"],
      undefined,
    ],
    [
      OTHER,
      "approve(address,address,uint160,uint48)",
      [TOKEN, BOB, 100, 1_800_000_000],
      `Let ${BOB} spend 1 ${tkn} until 2027-01-15 08:00 UTC`,
    ],
    [
      OTHER,
      `permit(address,(${details},address,uint256),bytes)`,
      [ANN, [[TOKEN, 100, 2 ** 48 - 1, 0], BOB, 0], "0x"],
      `Let ${BOB} spend from ${ANN} 1 ${tkn} with no end date`,
    ],
    [
      OTHER,
      `permit(address,(${details}[],address,uint256),bytes)`,
      [ANN, [[[TOKEN, 100, 0, 0]], BOB, 0], "0x"],
      `Let ${BOB} spend from ${ANN} 1 ${tkn} within the same block`,
    ],
    [OTHER, "transferFrom(address,address,uint160,address)", [ANN, BOB, 100, TOKEN], `Move 1 ${tkn} ${route}`],
    [
      OTHER,
      "transferFrom((address,address,uint160,address)[])",
      [
        [
          [ANN, BOB, 100, TOKEN],
          [ANN, BOB, 100, USDC],
        ],
      ],
      `Move 1 ${tkn} ${route} and 0.0001 ${usdc} ${route}`,
    ],
    [
      OTHER,
      `permitTransferFrom((${paid},uint256,uint256),${paid},address,bytes)`,
      [[[TOKEN, 900], 0, 0], [BOB, 100], ANN, "0x"],
      `Move 1 ${tkn} ${route}`,
    ],
    [
      OTHER,
      `permitTransferFrom((${paid}[],uint256,uint256),${paid}[],address,bytes)`,
      [[[[TOKEN, 900]], 0, 0], [[BOB, 100]], ANN, "0x"],
      `Move 1 ${tkn} ${route}`,
    ],
    [OTHER, "lockdown((address,address)[])", [[[TOKEN, BOB]]], `Stop ${BOB} from spending ${tkn}`],
    [SAFE, "swapOwner(address,address,address)", [OTHER, ANN, BOB], `Replace the owner ${ANN} with ${BOB}`],
    [SAFE, "removeOwner(address,address,uint256)", [OTHER, ANN, 1], `Remove the owner ${ANN}, and require 1 signature`],
    [SAFE, "setGuard(address)", [ZeroAddress], "Remove the Safe's guard"],
    [GUARD, "addApprover(address)", [ANN], `Make ${ANN} an approver of the Safe ${SAFE}`],
    [ZeroAddress, "removeRecoveryWallet()", [], `Remove the recovery wallet of ${SAFE}`],
  ];

  it("names what a standard function does, with the address beside each symbol", () => {
    for (const [to, signature, args, sentence] of sentences) {
      const { decoded, summary } = described(to, encode(signature, ...args));
      expect([Boolean(decoded), summary], signature).to.deep.equal([true, sentence]);
    }
  });

  it("takes a large number for an item only where the contract is an ERC-721 and nothing else", () => {
    expect(described(NFT, unlimited).warnings).to.deep.equal([]);
    expect(described(OTHER, unlimited).warnings).to.deep.equal(["unlimited_allowance"]);
    const both = described(TOKEN, unlimited, { decimals: 18n, isErc721: true });
    expect(both.warnings).to.deep.equal(["unlimited_allowance"]);
    expect(both.summary).to.equal(`Let ${BOB} take either one item or an unlimited amount of token ${TOKEN}`);
  });

  it("withholds a symbol that is not plain, or that passes for the coin or a listed token", () => {
    const odd = ["US\u202eDC", "A\nB", "USD\u0421", "X to you", "<b>", "A".repeat(17), "000", "0x1234", "e18", ".5X"];
    for (const symbol of [...odd, "ETH", "eth", "USDC", "U5DC", "USD.C"]) {
      const { summary, warnings } = described(TOKEN, transfer, { symbol, decimals: 2n, isErc721: false });
      expect([summary, warnings], symbol).to.deep.equal([`Send 1.5 tokens (${TOKEN}) to ${BOB}`, ["doubtful_symbol"]]);
    }
    for (const symbol of ["1INCH", "WETH", "USDC.e", "stETH"]) {
      expect(described(TOKEN, transfer, { symbol, decimals: 2n, isErc721: false }).summary).to.include(
        `1.5 ${symbol} (`,
      );
    }
  });

  it("gives base units where the decimals are absurd", () => {
    for (const decimals of [37n, 255n, MaxUint256]) {
      const { summary } = described(TOKEN, transfer, { symbol: "TKN", decimals, isErc721: false });
      expect(summary).to.equal(`Send 150 base units of ${tkn} to ${BOB}`);
    }
  });

  it("names the price and the receiver of a gas refund", () => {
    const data = safeTransaction({ to: ANN, gasPrice: 2_000_000n, gasToken: USDC, refundReceiver: BOB });
    expect(described(GUARD, data).summary).to.equal(
      `Run transaction 7 of the Safe ${SAFE}, and pay ${BOB} 2 ${usdc} for each unit of gas used and for 0 more`,
    );
  });
});

describe("calls inside a call", () => {
  const request = "(address,address,uint256,uint256,uint48,bytes,bytes)";
  /** Each wraps a call to TOKEN: the contract that is called, the data, and who the token will see as the sender. */
  const carriers = {
    safeTransaction: (data) => [GUARD, safeTransaction({ to: TOKEN, data }), SAFE],
    execTransaction: (data) => [OTHER, execTransaction({ to: TOKEN, data }), OTHER],
    multiSend: (data) => [OTHER, multiSend([{ to: TOKEN, data }]), OTHER],
    multicall: (data) => [TOKEN, multicall(data), SAFE],
    "multicall with a deadline": (data) => [TOKEN, encode("multicall(uint256,bytes[])", 1, [data]), SAFE],
    aggregate: (data) => [OTHER, encode("aggregate((address,bytes)[])", [[TOKEN, data]]), OTHER],
    aggregate3: (data) => [OTHER, encode("aggregate3((address,bool,bytes)[])", [[TOKEN, true, data]]), OTHER],
    "a forwarder": (data) => [OTHER, encode(`execute(${request})`, [ANN, TOKEN, 0, 1, 1, data, "0x12"]), ANN],
    "a forwarder's batch": (data) => [
      OTHER,
      encode(`executeBatch(${request}[],address)`, [[ANN, TOKEN, 0, 1, 1, data, "0x12"]], BOB),
      ANN,
    ],
  };

  for (const [name, wrap] of Object.entries(carriers)) {
    it(`are read in ${name}, with their sender`, () => {
      const [to, data, caller] = wrap(transfer);
      const { nested, warnings } = described(to, data);
      expect(warnings).to.deep.equal([]);
      expect(nested).to.have.length(1);
      expect(nested[0]).to.include({ to: TOKEN, caller, summary: `Send 1.5 TKN (${TOKEN}) to ${BOB}` });
    });
  }

  it("are numbered in order through a Safe's batch, and sent by the Safe", () => {
    const batch = multiSend([
      { to: TOKEN, data: multicall(transfer, "0xdeadbeef") },
      { to: ANN, value: parseEther("2") },
    ]);
    const { nested, warnings } = described(GUARD, safeTransaction({ to: MULTI_SEND, data: batch, operation: 1 }));
    expect(nested.map(({ path, caller, summary }) => [path.join("."), caller, summary])).to.deep.equal([
      ["1", SAFE, "Make 2 calls"],
      ["1.1", SAFE, "Make 2 calls"],
      ["1.1.1", SAFE, `Send 1.5 TKN (${TOKEN}) to ${BOB}`],
      ["1.1.2", SAFE, undefined],
      ["1.2", SAFE, `Send 2 ETH to ${getAddress(ANN)}`],
    ]);
    expect(warnings).to.deep.equal(["delegatecall", "undecoded"]);
  });

  it("are given no sentence under a delegatecall of unknown code", () => {
    const { nested, warnings } = described(GUARD, safeTransaction({ to: TOKEN, data: transfer, operation: 1 }));
    expect([nested[0].summary, warnings]).to.deep.equal([undefined, ["foreign_code", "delegatecall"]]);
  });

  it("may end in an approval of their own, but in nothing else", () => {
    const approved = appendTrailer(transfer, `0x${"ab".repeat(78)}`);
    const others = [appendTrailer(transfer, "0xabcd"), `${transfer}00`, appendTrailer(`${transfer}00`, "0x")];
    const { nested } = described(TOKEN, multicall(approved, ...others));
    expect(nested[0]).to.deep.include({ hasTrailer: true, data: approved, warnings: [] });
    for (const call of nested.slice(1)) expect(call).to.deep.include({ hasTrailer: false, warnings: ["undecoded"] });
  });

  it("are not guessed from a batch that is malformed", () => {
    const entry = (operation, length) => concat([operation, TOKEN, ZeroHash, toBeHex(length, 32), unlimited]);
    for (const packed of [entry("0x00", 69), entry("0x00", 67), entry("0x02", 68), entry("0x00", MaxUint256)]) {
      const { nested, warnings } = described(OTHER, encode("multiSend(bytes)", packed));
      expect(nested).to.deep.equal([]);
      expect(warnings).to.include.members(["unlimited_allowance", "opaque_bytes"]);
    }
  });

  const risks = {
    unlimited_allowance: unlimited,
    all_tokens: encode("setApprovalForAll(address,bool)", BOB, true),
    safe_guard: encode("setGuard(address)", ZeroAddress),
    safe_approvers: encode("removeApprover(address)", ANN),
    safe_owners: encode("addOwnerWithThreshold(address,uint256)", BOB, 1),
    safe_threshold: encode("changeThreshold(uint256)", 1),
    safe_handler: encode("setFallbackHandler(address)", BOB),
    safe_modules: encode("enableModule(address)", BOB),
    signed_message: encode("approveMessage(bytes32)", ZeroHash),
    contract_control: encode("transferOwnership(address)", BOB),
    delegatecall: multiSend([{ to: ANN }, { to: BOB, operation: 1 }]),
    gas_refund: execTransaction({ to: ANN, gasPrice: 1n }),
    recovery_wallet: encode("setRecoveryWallet(address)", BOB),
    recovery_wallet_removed: encode("removeRecoveryWallet()"),
  };

  it("stop at the stated depth and number, and say so", () => {
    const deep = (levels) => (levels === 0 ? transfer : multicall(deep(levels - 1)));
    const wide = (calls) => multicall(...Array(calls).fill(transfer));
    const outcome = (data) => (({ nested, warnings }) => [nested.length, ...warnings])(described(TOKEN, data));
    expect([MAX_DEPTH, MAX_DEPTH + 1, 300].map(deep).map(outcome)).to.deep.equal([
      [5],
      [5, "too_many_calls"],
      [5, "too_many_calls"],
    ]);
    expect([MAX_NESTED_CALLS, MAX_NESTED_CALLS + 1].map(wide).map(outcome)).to.deep.equal([
      [50],
      [50, "too_many_calls"],
    ]);
  });

  it("keep their warnings however they are wrapped, buried or spoilt", () => {
    const wrappers = [
      ...Object.values(carriers).map((wrap) => (data) => wrap(data)[1]),
      (data) => multicall(...Array(MAX_NESTED_CALLS).fill("0x"), data),
      (data) => `${data}00`,
      (data) => encode("somethingUnknown(uint8,bytes)", 1, data),
      (data) => encode("safeTransferFrom(address,address,uint256,bytes)", ANN, BOB, 1, data),
    ];
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.entries(risks)),
        fc.array(fc.constantFrom(...wrappers), { maxLength: 8 }),
        ([warning, call], layers) => {
          const data = layers.reduce((inner, wrap) => wrap(inner), call);
          expect(described(TOKEN, data).warnings).to.include(warning);
        },
      ),
      { seed: 14, numRuns: 200 },
    );
  });

  it("lose at most one warning, whichever digit is changed", () => {
    const batch = multiSend(Object.values(risks).map((data) => ({ to: TOKEN, data })));
    const data = safeTransaction({ to: MULTI_SEND, data: batch, operation: 1 });
    fc.assert(
      fc.property(fc.integer({ min: 2, max: data.length - 1 }), fc.constantFrom(..."018f"), (at, digit) => {
        expect(described(GUARD, data.slice(0, at) + digit + data.slice(at + 1)).warnings.length).to.be.at.least(
          Object.keys(risks).length - 1,
        );
      }),
      { seed: 14, numRuns: 100 },
    );
  });
});
