import { takeSnapshot } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, dataLength, keccak256, toBeHex, Wallet } from "ethers";
import fc from "fast-check";
import { ethers } from "hardhat";
import { splitTrailer } from "../../sdk/protocol/trailer";
import { address, hexBytes, seeded, uint } from "../support/arbitraries";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, outcomeOf, send } from "./fixtures";

const MARKER = "0x32464131";

/** Random bytes are almost never a trailer, so most of these end like one, with a length near the limits. */
const calldata = fc.oneof(
  { weight: 1, arbitrary: hexBytes(0, 12) },
  { weight: 1, arbitrary: hexBytes(0, 3).map((start) => concat([start, MARKER])) },
  {
    weight: 6,
    arbitrary: hexBytes(0, 200).chain((body) => {
      const size = dataLength(body);
      const length = fc.oneof(fc.nat(size), fc.constantFrom(0, size, size + 1, 65_535));
      const marker = fc.oneof({ weight: 9, arbitrary: fc.constant(MARKER) }, hexBytes(4));
      return fc.tuple(length, marker).map(([length, marker]) => concat([body, toBeHex(length, 2), marker]));
    }),
  },
);

describe("Properties of the contracts", () => {
  let assembly, plain, authenticator, alice, bob, approve;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, alice, bob, approve } = await deployAuthenticator());
    assembly = await ethers.deployContract("AssemblyTwin");
    plain = await ethers.deployContract("PlainTwin");
  });

  /** What a call returns, or the name of its error. */
  const resultOf = (promise) =>
    promise.then(
      (result) => result.toArray?.() ?? result,
      () => outcomeOf(promise, plain),
    );

  it("assembly, plain Solidity and TypeScript split calldata alike", async () => {
    const seen = new Set();
    const property = fc.asyncProperty(calldata, async (data) => {
      const result = await resultOf(assembly.split(data));
      expect(result).to.eql(await resultOf(plain.split(data)));
      expect(splitTrailer(data)).to.eql(Array.isArray(result) ? { call: result[0], proof: result[1] } : undefined);
      seen.add(Array.isArray(result) ? "ok" : result);
    });
    await fc.assert(property, seeded(200));
    expect([...seen]).to.have.members(["ok", "TwoFactorApprovalMissing", "TwoFactorApprovalMalformed"]);
  });

  it("assembly asks the authenticator what plain Solidity asks, byte for byte", async () => {
    const listener = await ethers.deployContract("FixedAnswer", [toBeHex(1, 32)]);
    const wellFormed = calldata.filter((data) => splitTrailer(data) !== undefined);
    const property = fc.asyncProperty(uint(256), uint(256), wellFormed, uint(32), async (...args) => {
      const [wallet, sender, data, value] = args;
      const questionOf = async (twin) => {
        const { logs } = await (await twin.spend(listener, wallet, sender, data, { value })).wait();
        return listener.interface.parseLog(logs[0]).args.question;
      };
      expect(await questionOf(assembly)).to.equal(await questionOf(plain));
    });
    await fc.assert(property, seeded(60));
  });

  it("assembly takes no leftover memory for the end of a short answer", async () => {
    for (const answer of ["0x", toBeHex(0, 31)]) {
      const terse = await ethers.deployContract("FixedAnswer", [answer]);
      const attempt = assembly.spend(terse, 0, 0, concat(["0x0000", MARKER]));
      await expect(attempt).to.be.revertedWithCustomError(assembly, "TwoFactorInvalidAuthenticator");
    }
  });

  it("assembly reads a proof as plain Solidity does", async () => {
    const proofs = fc.oneof({ weight: 5, arbitrary: hexBytes(78) }, hexBytes(76, 80), hexBytes(0, 160));
    const property = fc.asyncProperty(proofs, hexBytes(32), hexBytes(32), async (...args) => {
      expect(await resultOf(assembly.read(...args))).to.eql(await resultOf(plain.read(...args)));
    });
    await fc.assert(property, seeded(120));
  });

  it("Solidity recovers the signer of whatever TypeScript signs, so they agree on the digest", async () => {
    const approvals = fc.record({
      primaryWallet: address,
      caller: address,
      target: address,
      value: uint(256),
      data: hexBytes(0, 200),
      nonce: uint(64),
      deadline: fc.integer({ min: 2 ** 40, max: 2 ** 48 - 1 }),
      signer: uint(255).map((key) => new Wallet(toBeHex(key + 1n, 32))),
    });
    const property = fc.asyncProperty(approvals, async (approval) => {
      const { primaryWallet, caller, target, value, signer } = approval;
      const [call, proof] = await assembly.split((await approve({}, approval)).data);
      const { verifySignature } = authenticator.connect(ethers.provider);
      await expect(verifySignature.staticCall(primaryWallet, caller, value, keccak256(call), proof, { from: target }))
        .to.be.revertedWithCustomError(authenticator, "TwoFactorUntrustedSigner")
        .withArgs(signer);
    });
    await fc.assert(property, seeded(80));
  });

  it("no approval is spent twice, whoever sends which, in whatever order", async () => {
    const gates = [
      await ethers.deployContract("Protected", [authenticator]),
      await ethers.deployContract("Protected", [authenticator]),
    ];
    const actor = fc.constantFrom(alice, bob);
    // Few nonces, about the edges of words, so that approvals collide and share storage.
    const nonces = [0n, 1n, 255n, 256n, 2n ** 32n, 2n ** 64n - 1n];
    const issue = fc.record({ wallet: actor, gate: fc.constantFrom(...gates), nonce: fc.constantFrom(...nonces) });
    const issues = fc.array(issue, { minLength: 1, maxLength: 6 });
    const attempts = fc.array(fc.tuple(fc.nat(), actor), { minLength: 12, maxLength: 20 });
    const start = await takeSnapshot();
    const seen = new Set();

    const property = fc.asyncProperty(issues, attempts, async (issues, attempts) => {
      await start.restore();
      const approved = await Promise.all(
        issues.map(({ wallet, gate, nonce }) => approve(callOf(wallet, gate, "act", wallet, 1), { nonce })),
      );
      const spent = new Set();
      for (const [pick, sender] of attempts) {
        const index = pick % issues.length;
        const { wallet, nonce } = issues[index];
        const ifOwn = spent.has(nonce) ? "TwoFactorApprovalUsed" : "ok";
        const outcome = await outcomeOf(send({ ...approved[index], from: sender.address }), authenticator);
        expect(outcome).to.equal(sender === wallet ? ifOwn : "TwoFactorUntrustedSigner");
        if (outcome === "ok") spent.add(nonce);
        seen.add(outcome);
      }
      for (const nonce of nonces) expect(await authenticator.isNonceUsed(nonce)).to.equal(spent.has(nonce));
      const events = await authenticator.queryFilter("ApprovalUsed");
      expect(events.map(({ args }) => args.nonce)).to.eql([...spent]);
    });
    await fc.assert(property, seeded(20));
    expect([...seen]).to.have.members(["ok", "TwoFactorApprovalUsed", "TwoFactorUntrustedSigner"]);
  });
});
