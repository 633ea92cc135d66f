import { mine, takeSnapshot, time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { Wallet } from "ethers";
import hre from "hardhat";
import { DAY, MINUTE, SECOND } from "../../../../relayer/common/clock";
import { startServices } from "../../../../relayer/services";
import { escapeCalldata } from "../../../../sdk/protocol/escape";
import releasedAuthenticator from "../../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { fundedWallet } from "../../../support/chain";
import { createDatabase } from "../../../support/database";
import { bodyOf, expectProblem } from "../../../support/http";
import { recover, tryRecovery } from "../../../support/recovery";
import { startRelayer } from "../../../support/relayer";
import { startScriptedNode } from "../../../support/scripted-node";
import { User } from "../../../support/user";

describe("the chain watcher", () => {
  let node, relayer, before, alice, vault, spare;

  beforeEach(async () => {
    before = await takeSnapshot();
    node = await startScriptedNode();
    const config = ({ chain }) => ({ chains: [{ ...chain, rpcUrl: node.url }] });
    relayer = await startRelayer({ mail: true, config });
    await pass();
    alice = await (await relayer.walletUser()).enrolTotp();
    await relayer.onAccount(await alice.accountId(), { email: "alice@example.com", emailConfirmed: 1 });
    vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 100n });
    spare = await fundedWallet();
  });
  afterEach(async () => {
    await relayer.close();
    await node.close();
    await before.restore();
  });

  const pass = () => relayer.services.watcher.pass();
  const history = async () => bodyOf(await alice.get("/v1/approvals"), 200).approvals;
  const states = async () => (await history()).map(({ state }) => state);
  const onChains = async () => bodyOf(await alice.get("/v1/wallets?detail=true"), 200).wallets[0].chains;
  const onChain = async () => (await onChains())[0];
  const withdrawal = (amount) => vault.interface.encodeFunctionData("withdraw", [amount]);

  /** The approved transaction, not sent yet. */
  async function approved(contract, name, ...args) {
    const call = { to: contract.target, data: contract.interface.encodeFunctionData(name, args) };
    const [{ data }] = bodyOf(await alice.approve(undefined, { calls: [call] }), 201).approvals;
    return { to: call.to, data };
  }
  const send = async (...call) => alice.wallet.sendTransaction(await approved(...call));
  const bind = () => send(relayer.authenticator, "setRecoveryWallet", spare.address);
  const announce = (amount) =>
    relayer.authenticator.connect(spare).announceEscape(alice.wallet, alice.wallet, vault, 0, withdrawal(amount));

  async function mailed() {
    await relayer.flushOutbox();
    const subjects = relayer.smtp.mails.map(({ subject }) => subject.replace("only2fa: ", ""));
    return subjects.filter((subject) => /recovery|escape/.test(subject));
  }

  describe("on approvals", () => {
    it("shows each with its call, as issued and then as used or expired", async () => {
      await send(relayer.authenticator, "setRecoveryWallet", spare.address);
      const [sent] = [await approved(vault, "withdraw", 1n), await approved(vault, "withdraw", 2n)];
      expect(await states()).to.deep.equal(["issued", "issued", "used"]);
      const { hash } = await alice.wallet.sendTransaction(sent);
      await time.increaseTo((await history())[0].deadline);
      expect(await states()).to.deep.equal(["issued", "used", "used"]);
      await mine();

      const [expired, used, binding] = await history();
      expect(expired).to.include({ state: "expired" }).and.not.have.property("transactionHash");
      expect(used).to.include({ state: "used", transactionHash: hash });
      expect(used.call.data).to.equal(withdrawal(1n));
      expect(binding.call.decoded.arguments[0]).to.include({ name: "recoveryWallet", value: spare.address });
    });

    it("keeps no more than 16 KiB of one batch's calls", async () => {
      const call = (bytes) => ({ to: vault.target, data: `0x${"ab".repeat(bytes)}` });
      bodyOf(await alice.approve(undefined, { calls: [call(16_380), call(4), call(4)] }), 201);
      expect((await history()).map(({ call }) => call?.data.length)).to.deep.equal([undefined, 10, 32_762]);
    });

    it("goes on approving while the node fails, and calls nothing expired that it could not follow", async () => {
      node.script = () => ({ status: 502, text: "<h1>Bad gateway</h1>" });
      await pass();
      await send(vault, "withdraw", 1n);
      relayer.advance(DAY);
      await pass();
      expect(await states()).to.deep.equal(["issued"]);
      expect(relayer.logLines.filter((line) => line.startsWith("Watching the chain failed"))).to.have.length(1);
      node.script = undefined;
      await pass();
      expect(await states()).to.deep.equal(["used"]);
    });

    it("approves, and stops, while the node keeps it waiting for logs", async () => {
      await relayer.restart({ limits: { chainTimeoutSeconds: 3600 } });
      await pass();
      await mine();
      await new Promise((asked) => {
        node.script = ({ method }) => (method === "eth_getLogs" ? new Promise(() => asked()) : undefined);
        void pass();
      });
      await send(vault, "withdraw", 1n);
      node.script = undefined;
      await relayer.restart();
      expect(await states()).to.deep.equal(["used"]);
    });
  });

  describe("on recovery wallets and escapes", () => {
    it("tells of each step once, and lists an escape until it is used", async () => {
      expect(await onChain()).to.deep.include({ hasEscapes: true, recoveryWallet: null, escapes: [] });
      await bind();
      await announce(40n);
      const readyAt = (await time.latest()) * SECOND + 14 * DAY;
      await pass();
      expect(await mailed()).to.have.members(["a recovery wallet was bound", "an escape was announced"]);
      const announcement = relayer.smtp.mails.find(({ subject }) => subject.includes("announced"));
      expect(announcement.text).to.include(new Date(readyAt).toUTCString());

      const { recoveryWallet, escapes } = await onChain();
      expect([recoveryWallet, escapes.length]).to.deep.equal([spare.address, 1]);
      expect(escapes[0]).to.include({ readyAt: new Date(readyAt).toISOString(), ready: false });
      expect(escapes[0].call).to.include({ to: vault.target, caller: alice.wallet.address, data: withdrawal(40n) });
      await time.increaseTo(readyAt / SECOND);
      expect((await onChain()).escapes[0].ready).to.equal(true);

      await alice.wallet.sendTransaction({ to: vault.target, data: escapeCalldata(withdrawal(40n)) });
      expect((await onChain()).escapes).to.deep.equal([]);
      await announce(40n);
      expect((await onChain()).escapeCount).to.equal(1);
      expect((await mailed()).slice(2)).to.have.members(["an escape was used", "an escape was announced"]);
    });

    it("drops escapes that have lapsed, or that removeRecoveryWallet has voided", async () => {
      await bind();
      await announce(1n);
      await time.increase((21 * DAY) / SECOND - 2);
      await announce(2n);
      expect((await onChain()).escapeCount).to.equal(2);
      await mine();
      expect((await onChain()).escapes.map(({ call }) => call.data)).to.deep.equal([withdrawal(2n)]);

      relayer.advance(MINUTE);
      await send(relayer.authenticator, "removeRecoveryWallet");
      expect(await onChain()).to.deep.include({ recoveryWallet: null, escapes: [] });
      await bind();
      expect(await onChain()).to.deep.include({ recoveryWallet: spare.address, escapes: [] });
      expect(await mailed()).to.include("a recovery wallet was removed");
    });

    it("bounds the list and the mail under a flood of announcements", async () => {
      await bind();
      for (let amount = 1n; amount <= 22n; amount++) await announce(amount);
      await pass();
      const { escapes, escapeCount } = await onChain();
      expect([escapes.length, escapeCount, escapes[0].call.data]).to.deep.equal([20, 22, withdrawal(1n)]);
      expect(await mailed()).to.have.length(1 + 5);
    });

    it("tells of what happened while it was stopped, and of nothing twice", async () => {
      await bind();
      await pass();
      await relayer.services.close();
      relayer.services = undefined;
      await announce(1n);
      await mine(30_000);
      await relayer.restart();
      await pass();
      expect(await mailed()).to.have.members(["a recovery wallet was bound", "an escape was announced"]);
    });

    it("tells once when three instances run", async () => {
      const others = await Promise.all([1, 2].map(() => startServices(relayer.services.settings, relayer.parts)));
      try {
        for (const act of [bind, () => announce(1n)]) {
          await act();
          await Promise.all([relayer.services, ...others].map(({ watcher }) => watcher.pass()));
        }
      } finally {
        await Promise.all(others.map((other) => other.close()));
      }
      expect(await mailed()).to.have.members(["a recovery wallet was bound", "an escape was announced"]);
    });
  });

  describe("in a reorganisation", () => {
    for (const [kind, blocks] of Object.entries({ shorter: 0, "equally long": 2, longer: 500 })) {
      it(`undoes what a ${kind} chain lacks, and is silent when it returns`, async () => {
        await send(vault, "withdraw", 1n);
        const binding = await approved(relayer.authenticator, "setRecoveryWallet", spare.address);
        const signed = await alice.wallet.signTransaction(await alice.wallet.populateTransaction(binding));
        const fork = await takeSnapshot();
        await hre.ethers.provider.broadcastTransaction(signed);
        await announce(1n);
        await pass();
        expect([await states(), (await onChain()).escapeCount]).to.deep.equal([["used", "used"], 1]);

        await fork.restore();
        if (blocks > 0) await mine(blocks, { interval: 0 });
        await pass();
        expect(await states()).to.deep.equal(["issued", "used"]);
        expect(await onChain()).to.deep.include({ recoveryWallet: null, escapes: [] });

        await hre.ethers.provider.broadcastTransaction(signed);
        expect([await states(), (await onChain()).recoveryWallet]).to.deep.equal([["used", "used"], spare.address]);
        expect(await mailed()).to.have.members(["a recovery wallet was bound", "an escape was announced"]);
      });
    }

    it("starts over when no block that it knows is left", async () => {
      await send(vault, "withdraw", 1n);
      await pass();
      node.script = async ({ method }, forward) => {
        if (method === "eth_getLogs") return { result: [] };
        if (method === "eth_getBlockByNumber") return { result: { ...(await forward()).result, hash: "0xother" } };
      };
      expect(await states()).to.deep.equal(["issued"]);
      node.script = undefined;
      expect(await states()).to.deep.equal(["used"]);
    });
  });

  describe("on a node", () => {
    const refusals = {
      "in an error": { error: { code: -32005, message: "query exceeds max block range 50" } },
      "with HTTP 400": {
        status: 400,
        error: { code: -32600, message: "You can make requests with up to a 50 block range" },
      },
      "with HTTP 413 and no JSON": { status: 413, text: "Too large" },
    };
    for (const [how, refusal] of Object.entries(refusals)) {
      it(`that limits log ranges ${how}, misses nothing`, async () => {
        node.script = ({ method, params: [range] }) =>
          method === "eth_getLogs" && range.toBlock - range.fromBlock >= 50 ? refusal : undefined;
        await mine(300);
        await bind();
        await mine(300);
        await announce(1n);
        node.requests.length = 0;
        await pass();
        expect(await mailed()).to.have.members(["a recovery wallet was bound", "an escape was announced"]);
        expect(node.requests.length).to.be.below(30);
      });
    }

    it("that lags and gives no logs, finds them in the next pass, and then rests", async () => {
      await bind();
      node.script = ({ method }) => (method === "eth_getLogs" ? { result: [] } : undefined);
      await pass();
      node.script = undefined;
      relayer.advance(MINUTE);
      await pass();
      expect(await mailed()).to.deep.equal(["a recovery wallet was bound"]);
      node.requests.length = 0;
      await pass();
      expect(node.requests.map(({ method }) => method)).to.deep.equal(["eth_getBlockByNumber"]);
    });

    it("that answers 429, waits as long as it says and then catches up", async () => {
      await bind();
      node.script = () => ({ status: 429, headers: { "retry-after": "30" }, text: "" });
      await pass();
      node.script = undefined;
      node.requests.length = 0;
      relayer.advance(29 * SECOND);
      await pass();
      expect([node.requests, await mailed()]).to.deep.equal([[], []]);
      relayer.advance(SECOND);
      await pass();
      expect(await mailed()).to.deep.equal(["a recovery wallet was bound"]);
    });

    it("that fails shows in the metrics how long the chain has gone unwatched", async () => {
      await relayer.restart({ metrics: { token: "a-token-of-16-characters" } });
      await pass();
      node.script = () => ({ status: 500, text: "" });
      relayer.advance(90 * SECOND);
      await pass();
      expect(await relayer.services.metrics.render()).to.include('only2fa_chain_unwatched_seconds{chain="31337"} 90\n');
    });

    it("that makes no blocks writes nothing, and lets an approval expire by the relayer's clock", async () => {
      await mine(200);
      await approved(vault, "withdraw", 1n);
      const [{ deadline }] = await history();
      await pass();
      const watches = relayer.services.db.selectFrom("chainWatches").selectAll();
      const before = await watches.execute();
      relayer.now = (deadline + 1) * SECOND;
      await pass();
      expect([await states(), await watches.execute()]).to.deep.equal([["expired"], before]);
    });

    it("is not driven by requests beyond a bound", async () => {
      relayer.advance(MINUTE);
      await pass();
      relayer.advance(MINUTE);
      await pass();
      node.requests.length = 0;
      for (let count = 0; count < 60; count++) await history();
      // A timed pass in between renews the allowance of 20.
      expect(node.requests.length).to.be.within(20, 45);
    });
  });

  describe("in a store that has lost a wallet", () => {
    let database;
    beforeEach(async () => {
      await send(vault, "withdraw", 1n);
      await mine(1000);
      database = await createDatabase();
    });
    afterEach(async () => {
      await relayer.restart({ database: { url: relayer.database.url } });
      await database.drop();
    });
    const enrolWithKey = async () => (await new User(relayer, { wallet: alice.wallet }).signIn()).enrolTotp();

    it("holds it when its key enrols, and no other", async () => {
      await relayer.restart({ database: { url: database.url } });
      await pass();
      expectProblem(await (await enrolWithKey()).approve(), 403, "wallet_on_hold");
      bodyOf(await (await (await relayer.walletUser()).enrolTotp()).approve(), 201);
    });

    it("holds it also if its key was quicker than the reading of history", async () => {
      const head = await time.latestBlock();
      node.script = ({ method, params: [range] }) =>
        method === "eth_getLogs" && range.toBlock < head ? { status: 500, text: "" } : undefined;
      await relayer.restart({ database: { url: database.url } });
      await pass();
      relayer.advance(SECOND);
      const thief = await enrolWithKey();
      node.script = undefined;
      await pass();
      expectProblem(await thief.approve(), 403, "wallet_on_hold");
    });
  });

  describe("when a thief binds a recovery wallet on a second chain, whose authenticator is of release 0.1.0", () => {
    const SECOND_CHAIN = 10;
    let second, released;
    const allow = (user, allowed, address = spare.address) =>
      user.put(`/v1/wallets/${alice.wallet.address}/recovery-wallets/${address}`, { allowed });
    const recoverThere = async () => {
      const signed = await relayer.signChallenge(spare, { recover: alice.wallet.address, chainId: SECOND_CHAIN });
      const body = { chainId: SECOND_CHAIN, primaryWallet: alice.wallet.address, ...signed };
      return relayer.request("POST", "/v1/recoveries", { body });
    };

    // One EVM plays both chains. The wallet is bound under its own id, before the relayer knows that authenticator as
    // the second chain's.
    beforeEach(async () => {
      const [owner] = await hre.ethers.getSigners();
      const { abi, bytecode } = releasedAuthenticator;
      released = await new hre.ethers.ContractFactory(abi, bytecode, owner).deploy(owner, [relayer.signer]);
      const [first] = relayer.config.chains;
      await relayer.restart({ chains: [{ ...first, authenticator: released.target }] });
      const binding = await approved(released, "setRecoveryWallet", spare.address);
      second = await startScriptedNode();
      second.script = ({ method }) => (method === "eth_chainId" ? { result: "0xa" } : undefined);
      await relayer.restart({
        chains: [first, { chainId: SECOND_CHAIN, rpcUrl: second.url, authenticator: released.target }],
      });
      await alice.wallet.sendTransaction(binding);
      await pass();
    });
    afterEach(() => second.close());

    it("she is told, and sees it for every chain", async () => {
      expect(await mailed()).to.deep.equal(["a recovery wallet was bound"]);
      expect(relayer.smtp.mails.at(-1).text).to.include(spare.address).and.include("on chain 10");
      const seen = (await onChains()).map(({ chainId, hasEscapes, recoveryWallet }) => [
        chainId,
        hasEscapes,
        recoveryWallet,
      ]);
      expect(seen).to.deep.equal([
        [31337, true, null],
        [SECOND_CHAIN, false, spare.address],
      ]);
    });

    it("she revokes it, which ends its session and outlasts the node, and she can take that back", async () => {
      const thief = new User(relayer, { token: bodyOf(await recoverThere(), 201).token });
      await alice.verify();
      second.script = () => ({ status: 500, text: "" });
      expect(bodyOf(await allow(alice, false), 200)).to.deep.equal({ allowed: false });
      second.script = undefined;
      expectProblem(await thief.post("/v1/factors", { type: "totp" }), 401, "invalid_session");
      expect(expectProblem(await recoverThere(), 401, "invalid_credentials").reason).to.equal("revoked");
      expect((await onChains())[1].recoveryWalletRevoked).to.equal(true);

      bodyOf(await allow(alice, true), 200);
      bodyOf(await recoverThere(), 201);
      expect(await mailed()).to.include.members(["a recovery wallet was revoked", "a recovery wallet may enrol again"]);
    });

    it("only strong proof of its own account revokes, and only a wallet that is bound", async () => {
      expectProblem(await allow(await alice.again(), false), 403, "verification_required");
      expectProblem(await allow(await (await relayer.walletUser()).enrolTotp(), false), 404, "not_found");
      relayer.advance(6 * MINUTE);
      expectProblem(await allow(alice, false), 403, "verification_required");
      expectProblem(await allow(await alice.verify(), false, Wallet.createRandom().address), 404, "not_found");
      bodyOf(await recoverThere(), 201);
    });
  });

  it("lets another recovery wallet enrol after one was revoked and removed", async () => {
    await bind();
    await alice.verify();
    const path = `/v1/wallets/${alice.wallet.address}/recovery-wallets/${spare.address}`;
    bodyOf(await alice.put(path, { allowed: false }), 200);
    expectProblem(await tryRecovery(alice, spare), 401, "invalid_credentials");
    await send(relayer.authenticator, "removeRecoveryWallet");
    spare = await fundedWallet();
    await bind();
    bodyOf(await (await (await recover(alice, spare)).enrolTotp()).get("/v1/factors"), 200);
  });
});
