import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { ContractFactory, ZeroAddress } from "ethers";
import hre from "hardhat";
import { createRequire } from "node:module";
import * as sdk from "../../../sdk/safe";
import * as selectors from "../../../sdk/safe/selectors";
import released from "../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { fundedWallet } from "../../support/chain";
import { failureOf, runExample } from "../../support/dapp";
import { bodyOf } from "../../support/http";
import { InjectedWallet } from "../../support/injected-wallet";
import { bindRecoveryWallet } from "../../support/recovery";
import { callTo, useSafe } from "../../support/safe";

const DAY = 86_400;
const ALWAYS_OPEN = ["earlier_allowances", "other_chains"];

describe("TwoFactorSafe", () => {
  const world = useSafe();
  const open = (changes = {}) => new sdk.TwoFactorSafe({ ...world.options, ...changes });
  const run = async (safe, calls) => safe.execute(await safe.batch(calls));
  const protect = async (safe = open(), options = {}) => (await run(safe, await safe.setUpCalls(options)), safe);
  const reasonOf = async (attempt) => (await failureOf(attempt)).reason;
  const doorsOf = async (safe) => (await safe.inspect()).open.map(({ door }) => door);

  it("follows the guide to a protected transfer, and back with the relayer switched off", async () => {
    const { alice, relayer, recovery, payee, token, paid } = world;
    const names = {
      require: (name) => (name === "@only2fa/sdk/safe" ? sdk : createRequire(__filename)(name)),
      ...{ ownerKey: alice.wallet.privateKey, recoveryKey: recovery.privateKey, payee, tokenAddress: token.target },
      ...{ rpcUrl: relayer.chain.rpcUrl, relayerUrl: relayer.url, safeAddress: world.safe.target },
      prompt: world.options.askForCode,
      console: { log: () => undefined },
    };
    const follow = (title) => runExample("guides/safe.md", title, names);
    await follow("protect.js");
    expect([await paid(), world.prompts]).to.eql([5n, 2]);

    relayer.app = (request) => request.destroy();
    expect((await failureOf(open().inspect())).code).to.equal("relayer_unreachable");
    expect((await failureOf(follow("leave.js"))).message).to.include("It has no escape.");
    await follow("announce.js");
    expect((await failureOf(follow("leave.js"))).message).to.include("The escape is not ready until");
    await time.increase(14 * DAY);
    await follow("leave.js");

    const unguarded = open({ relayer: undefined, guard: world.guard.target });
    expect(await unguarded.inspect()).to.include({ guard: null, handler: world.handler.target.toLowerCase() });
    await run(unguarded, [world.pay(1)]);
    expect([await paid(), world.prompts]).to.eql([6n, 2]);
  });

  it("names what is open before, during and after the protection", async () => {
    const { alice, relayer, recovery, safe: contract, handler } = world;
    const safe = open();
    expect(await doorsOf(safe)).to.eql(["transactions", "messages", ...ALWAYS_OPEN]);
    await protect(safe);
    const owner = alice.wallet.address.toLowerCase();
    expect(await safe.inspect()).to.deep.include({
      ...{ version: "1.4.1", owners: [owner], threshold: 1, nonce: 1, guarded: true, modules: [] },
      approvers: [{ address: owner, recoveryWallet: recovery.address.toLowerCase() }],
    });
    expect(await doorsOf(safe)).to.eql(ALWAYS_OPEN);
    expect(await reasonOf(safe.setUpCalls())).to.equal("already_protected");

    await run(safe, [callTo(contract, "setFallbackHandler", handler.target)]);
    expect(await doorsOf(safe)).to.eql(["messages", ...ALWAYS_OPEN]);
    await protect(safe);

    const { to, data } = callTo(relayer.authenticator, "removeRecoveryWallet");
    const [approval] = bodyOf(await alice.approve(undefined, { calls: [{ to, data }] }), 201).approvals;
    await alice.wallet.sendTransaction({ to, data: approval.data });
    expect(await doorsOf(safe)).to.eql(["no_way_out", ...ALWAYS_OPEN]);
  });

  it("sets up only if each module, and another guard, is accepted by name", async () => {
    const { safe: contract, payee, recovery, relayer } = world;
    const other = await hre.ethers.deployContract("TwoFactorSafeGuard", [relayer.authenticator]);
    const safe = open();
    const modules = [payee, recovery.address];
    await run(safe, [
      ...modules.map((one) => callTo(contract, "enableModule", one)),
      callTo(contract, "setGuard", other.target),
    ]);

    const refusal = await failureOf(safe.setUpCalls({ acceptModules: [payee] }));
    expect(refusal.reason).to.equal("modules_not_accepted");
    expect(refusal.message).to.include(recovery.address.toLowerCase()).and.not.include(payee.toLowerCase());
    expect(await reasonOf(safe.setUpCalls({ acceptModules: modules }))).to.equal("other_guard");
    await protect(safe, { acceptModules: modules, replaceGuard: other.target });
    expect(await doorsOf(safe)).to.eql(["module", "module", ...ALWAYS_OPEN]);
  });

  it("adds a second approver with both their codes, and drops one that the keys alone had planted", async () => {
    const { relayer, guard, safe: contract, pay, paid, alice } = world;
    const bob = await (await relayer.walletUser()).enrolTotp();
    await bindRecoveryWallet(bob);
    const [safe, bobs] = [open(), open({ wallet: bob.wallet, askForCode: () => bob.nextCode() })];
    async function addBob() {
      const transaction = await safe.batch([callTo(guard, "addApprover", bob.wallet.address)]);
      await bobs.approveAhead(transaction);
      await safe.execute(transaction);
    }
    await addBob();
    await protect(safe);
    expect(await guard.getApprovers(contract)).to.eql([alice.wallet.address]);
    expect(await reasonOf(bobs.approveAhead(await safe.batch([pay(1)])))).to.equal("not_approver");

    await addBob();
    const payment = await safe.batch([pay(1)]);
    const { until } = await bobs.approveAhead(payment);
    expect(until).to.eql(new Date(((await time.latest()) + DAY) * 1000));
    expect(await safe.approveAhead(payment)).to.eql({ until });
    await run(open({ relayer: undefined }), [pay(1)]);
    expect(await paid()).to.equal(1);
  });

  it("replaces a stolen owner in the escape that removes the guard", async () => {
    const { alice, recovery, payee, safe: contract, pay } = world;
    const safe = await protect();
    const stolen = alice.wallet.address;
    for (const replaceOwners of [{ [payee]: recovery.address }, { [stolen]: stolen }, { [stolen]: ZeroAddress }]) {
      expect((await failureOf(safe.removalCalls({ replaceOwners }))).field).to.equal("replaceOwners");
    }
    const removal = await safe.batch(await safe.removalCalls({ replaceOwners: { [stolen]: payee } }));
    expect(await reasonOf(safe.announceEscape(removal))).to.equal("no_recovery_wallet");
    const { readyAt } = await open({ wallet: recovery, relayer: undefined }).announceEscape(removal);
    expect(readyAt).to.eql(new Date(((await time.latest()) + 14 * DAY) * 1000));
    await time.increase(14 * DAY);
    await safe.execute(removal);
    expect([await contract.getOwners(), world.prompts]).to.eql([[payee], 1]);
    expect(await reasonOf(run(safe, [pay(1)]))).to.equal("signatures_missing");
  });

  it("asks for no code where the transaction could not run", async () => {
    const { alice, pay, safe: contract } = world;
    const safe = await protect();
    const { data } = await safe.batch([pay(1)]);
    const signer = alice.wallet.address;
    const forged = new Map([[signer, { signer, data: await (await fundedWallet()).signMessage("") }]]);

    expect(await reasonOf(safe.execute({ data: { ...data, nonce: 2 } }))).to.equal("wrong_nonce");
    expect(await reasonOf(safe.approveAhead({ data: { ...data, nonce: 0 } }))).to.equal("wrong_nonce");
    expect((await failureOf(safe.execute({ data, signatures: forged }))).message).to.include("signatures: GS026");
    expect(await reasonOf(run(safe, [pay(1001)]))).to.equal("would_fail");
    const wrong = {
      to: "0x12",
      value: "1.5",
      data: "0x1",
      operation: 2,
      gasPrice: -1,
      baseGas: 2 ** 60,
      nonce: undefined,
    };
    for (const [field, value] of Object.entries(wrong)) {
      const refusal = await failureOf(safe.execute({ data: { ...data, [field]: value } }));
      expect(refusal).to.include({ code: "invalid_request", field });
    }
    expect([world.prompts, await contract.nonce()]).to.eql([1, 1n]);
  });

  it("asks for no second code after an injected wallet said no", async () => {
    const { alice, pay, paid } = world;
    const wallet = new InjectedWallet(alice.wallet.address);
    const send = async ([transaction]) => (await alice.wallet.sendTransaction(transaction)).hash;
    wallet.handlers.personal_sign = ([hex]) => alice.wallet.signMessage(Buffer.from(hex.slice(2), "hex"));
    wallet.handlers.eth_sendTransaction = send;
    const safe = await protect(open({ wallet }));

    wallet.handlers.eth_sendTransaction = () => Promise.reject({ code: 4001 });
    expect((await failureOf(run(safe, [pay(1)]))).code).to.equal(4001);
    wallet.handlers.eth_sendTransaction = send;
    await run(safe, [pay(1)]);
    expect([await paid(), world.prompts]).to.eql([1n, 2]);
  });

  it("says what is missing: a Safe, a recovery wallet, a guard, or an authenticator with escapes", async () => {
    const { alice, token, payee, relayer } = world;
    for (const safe of [token.target, payee]) expect(await reasonOf(open({ safe }).inspect())).to.equal("not_a_safe");
    expect(await reasonOf(open({ approver: payee }).setUpCalls())).to.equal("no_recovery_wallet");
    expect(await reasonOf(open().removalCalls())).to.equal("not_protected");
    expect(await reasonOf(open({ guard: token.target }).inspect())).to.equal("no_guard");
    await world.setChain({ safeGuard: undefined });
    expect(await reasonOf(open().setUpCalls())).to.equal("no_guard");

    const factory = new ContractFactory(released.abi, released.bytecode, alice.wallet);
    const old = await factory.deploy(payee, [relayer.signer.address]);
    await world.setChain({ safeGuard: undefined, authenticator: old.target });
    const refusal = await failureOf(open().setUpCalls());
    expect(refusal.reason).to.equal("authenticator_without_escapes");
    expect(refusal.message).to.include("release 0.1.0");
  });

  it("knows each function by its true selector", () => {
    const contracts = { SAFE: world.safe, GUARD: world.guard, AUTHENTICATOR: world.relayer.authenticator };
    for (const [group, contract] of Object.entries(contracts)) {
      for (const [name, selector] of Object.entries(selectors[group])) {
        expect(contract.interface.getFunction(name).selector, name).to.equal(selector);
      }
    }
  });
});
