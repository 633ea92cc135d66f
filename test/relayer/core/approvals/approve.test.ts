import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { getAddress, getBytes, keccak256, Wallet } from "ethers";
import fc from "fast-check";
import hre from "hardhat";
import { createServer } from "node:net";
import { keySigner } from "../../../../relayer/chain/signer";
import { DAY, MINUTE, toSeconds } from "../../../../relayer/common/clock";
import { Nonces } from "../../../../relayer/store/nonces";
import { signApproval } from "../../../../sdk/protocol/sign-approval";
import { fundedWallet } from "../../../support/chain";
import { restoreChainAfterEach } from "../../../support/dapp";
import { bodyOf, expectProblem } from "../../../support/http";
import { serveOnLoopback } from "../../../support/loopback";
import { useRelayer } from "../../../support/relayer";

const SOME_ADDRESS = getAddress(`0x${"ab".repeat(20)}`);

describe("approvals", () => {
  const relayer = useRelayer();
  restoreChainAfterEach();
  let user, vault;

  beforeEach(async () => {
    relayer.now = (await time.latest()) * 1000;
    await relayer.restart({ chains: [relayer.chain] });
    user = await (await relayer.walletUser()).enrolTotp();
    vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], user.wallet);
    await vault.deposit({ value: 1000n });
  });

  const withdrawal = (amount) => ({ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [amount]) });
  const approve = async (fields, code) =>
    bodyOf(await user.approve(code, { calls: [withdrawal(1n)], ...fields }), 201).approvals;
  const send = ({ data }, sender = user.wallet) => sender.sendTransaction({ to: vault.target, data });

  it("approves 32 calls with one code, in consecutive nonces that work in any order", async () => {
    const approvals = await approve({ calls: Array.from({ length: 32 }, (_, index) => withdrawal(index)) });
    expect(approvals.map(({ nonce }) => BigInt(nonce) - BigInt(approvals[0].nonce))).to.deep.equal(
      [...Array(32).keys()].map(BigInt),
    );
    for (const index of [31, 0, 7]) await send(approvals[index]);
    expect(await vault.balanceOf(user.wallet)).to.equal(962n);
  });

  it("binds an approval to the caller and the value", async () => {
    const delegate = await fundedWallet();
    const gated = await hre.ethers.deployContract("Protected", [relayer.authenticator]);
    const call = { to: gated.target, data: gated.interface.encodeFunctionData("act", [user.wallet.address, 1n]) };
    const [{ data }] = await approve({ calls: [{ ...call, caller: delegate.address, value: "7" }] });
    for (const [sender, value] of [
      [user.wallet, 7n],
      [delegate, 8n],
    ]) {
      await expect(sender.sendTransaction({ ...call, data, value })).to.be.revertedWithCustomError(
        gated,
        "TwoFactorUntrustedSigner",
      );
    }
    await expect(delegate.sendTransaction({ ...call, data, value: 7n })).to.changeEtherBalance(gated, 7n);
  });

  for (const [name, chainLead] of [
    ["10 minutes ahead", 10 * MINUTE],
    ["10 minutes behind", -10 * MINUTE],
    ["a year ahead", 365 * DAY],
  ]) {
    it(`works when the chain is ${name}`, async () => {
      if (chainLead > 0) await time.increase(chainLead / 1000);
      else relayer.advance(-chainLead);
      const [approval] = await approve();
      expect(approval.deadline).to.equal(Math.max(toSeconds(relayer.now), await time.latest()) + 300);
      await expect(send(approval)).to.emit(vault, "Withdrawn");
    });
  }

  it("lasts as long as asked", async () => {
    const [approval] = await approve({ ttlSeconds: 60 });
    await time.increaseTo(approval.deadline);
    await expect(send(approval)).to.be.revertedWithCustomError(vault, "TwoFactorApprovalExpired");
  });

  it("costs neither the code nor an attempt when the request is bad, and names the cause", async () => {
    const good = withdrawal(1n);
    const mistakes = [
      [{ primaryWallet: "0x1234" }, "primaryWallet"],
      [{ primaryWallet: SOME_ADDRESS.replace("A", "a") }, "primaryWallet"],
      [{ chainId: "31337" }, "chainId"],
      [{ calls: [] }, "calls"],
      [{ calls: Array(33).fill(good) }, "calls"],
      [{ calls: [good, { ...good, data: "0x123" }] }, "calls[1].data"],
      [{ calls: [{ ...good, data: "0xzz" }] }, "calls[0].data"],
      [{ calls: [{ data: "0x" }] }, "calls[0].to"],
      ...["-1", "1.5", "0x10", 5, String(2n ** 256n)].map((value) => [
        { calls: [{ ...good, value }] },
        "calls[0].value",
      ]),
      [{ ttlSeconds: 3601 }, "ttlSeconds"],
      [{ code: 123456 }, "code"],
    ];
    const code = user.nextCode();
    for (const [fields, field] of mistakes) {
      expect(expectProblem(await user.approve(code, fields), 400, "invalid_request")).to.include({ field });
    }
    expectProblem(await user.approve(code, { chainId: 5 }), 400, "unknown_chain");
    expectProblem(await user.approve(code, { primaryWallet: SOME_ADDRESS }), 403, "wallet_not_linked");
    expectProblem(
      await user.approve(code, { calls: [{ ...good, data: `0x${"00".repeat(200_000)}` }] }),
      413,
      "too_large",
    );
    await approve({}, code);
  });

  it("tells a wallet that has no approving factor so", async () => {
    expectProblem(await (await relayer.walletUser()).approve("123456"), 403, "not_enrolled");
  });

  it("approves calls to the listed targets and to the authenticator only", async () => {
    await relayer.restart({ chains: [{ ...relayer.chain, targets: [vault.target] }] });
    const [code, calls] = [user.nextCode(), [withdrawal(1n), { to: relayer.authenticator.target, data: "0x" }]];
    const refused = await user.approve(code, { calls: [...calls, { to: SOME_ADDRESS, data: "0x" }] });
    expect(expectProblem(refused, 403, "target_not_allowed").field).to.equal("calls[2].to");
    expect(await approve({ calls }, code)).to.have.length(2);
  });

  it("starts while the node is down, says so, and costs no code", async () => {
    const node = await serveOnLoopback(() => createServer((socket) => socket.destroy()));
    await relayer.restart({ chains: [{ ...relayer.chain, rpcUrl: `http://127.0.0.1:${node.port}/api-key` }] });
    const code = user.nextCode();
    expectProblem(await user.approve(code).finally(node.close), 503, "chain_unavailable");
    expect(relayer.logLines.join("\n")).to.include("The node of chain 31337").and.not.include("api-key");
    await relayer.restart({ chains: [relayer.chain] });
    await approve({}, code);
  });

  it("warns at start of a chain that does not trust its signer, or is not the one that was meant", async () => {
    await relayer.authenticator.removeRelayer(relayer.signer.address);
    await relayer.restart({ chains: [relayer.chain, { ...relayer.chain, chainId: 1 }] });
    expect(relayer.logLines.join("\n"))
      .to.include("does not trust this relayer")
      .and.include("for chain 1 serves chain 31337");
  });

  it("pages the account's own history, newest first", async () => {
    const approvals = await approve({ calls: [1n, 2n, 3n].map(withdrawal) });
    const first = bodyOf(await user.get("/v1/approvals?limit=2"), 200);
    const second = bodyOf(await user.get(`/v1/approvals?limit=2&before=${first.next}`), 200);
    expect([...first.approvals, ...second.approvals].map(({ nonce }) => nonce)).to.deep.equal(
      approvals.map(({ nonce }) => nonce).reverse(),
    );
    expect(second.next).to.equal(null);
    expect(first.approvals[0]).to.include({
      to: vault.target,
      callHash: keccak256(withdrawal(3n).data),
      factorType: "totp",
    });
    expect(bodyOf(await (await relayer.walletUser()).get("/v1/approvals"), 200).approvals).to.be.empty;
    expectProblem(await user.get("/v1/approvals?limit=201"), 400, "invalid_request");
  });

  it("starts a new run of nonces at a storage word's first bit, after a full run and on another instance", async () => {
    const [nonces, other] = [new Nonces(relayer.services.store), new Nonces(relayer.services.store)];
    await Promise.all([nonces.prepare(), other.prepare()]);
    const taken = [...Array.from({ length: 2 ** 16 + 1 }, () => nonces.take()), other.take()];
    expect(new Set(taken).size).to.equal(taken.length);
    expect([taken[0], ...taken.slice(-2)].map((nonce) => nonce % 256n)).to.deep.equal([0n, 0n, 0n]);
    expect(taken.every((nonce) => nonce < 2n ** 64n)).to.equal(true);
  });

  it("signs natively the very bytes that ethers signs", async () => {
    const hex = (options) => fc.uint8Array(options).map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`);
    const address = hex({ minLength: 20, maxLength: 20 });
    const unsigned = (bits) => fc.bigInt(0n, 2n ** bits - 1n);
    const approval = fc.record({
      ...{ primaryWallet: address, caller: address, target: address, data: hex({}) },
      ...{ value: unsigned(256n), nonce: unsigned(64n), deadline: unsigned(48n).map(Number) },
    });
    const wallet = new Wallet(keccak256("0x01"));
    const signer = keySigner(Buffer.from(getBytes(wallet.privateKey)));
    await fc.assert(
      fc.asyncProperty(
        fc.record({ chainId: fc.integer({ min: 1 }), authenticator: address }),
        approval,
        async (deployment, one) => {
          expect(await signer.sign(deployment, one)).to.equal(await signApproval(wallet, deployment, one));
        },
      ),
      { seed: 2, numRuns: 60 },
    );
  });
});
