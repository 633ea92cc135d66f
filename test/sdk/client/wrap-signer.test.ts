import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { BrowserProvider, concat, NonceManager, Transaction, Wallet } from "ethers";
import hre from "hardhat";
import { mock } from "node:test";
import { explainError, RelayerClient, TwoFactorError, wrapSigner } from "../../../sdk/client";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { fundedWallet } from "../../support/chain";
import { failureOf, useDapp } from "../../support/dapp";

const { ethers } = hre;

describe("wrapSigner, with a real relayer", () => {
  const dapp = useDapp();
  let alice, vault;

  beforeEach(async () => {
    alice = await dapp.newUser();
    vault = dapp.vault.connect(wrapSigner(alice.wallet, alice.options));
  });
  afterEach(() => mock.reset());

  const vaultWith = (options, signer = alice.wallet) =>
    dapp.vault.connect(wrapSigner(signer, { ...alice.options, ...options }));
  const balance = () => dapp.vault.balanceOf(alice.wallet);

  it("signs in once, and asks for one code for each withdrawal", async () => {
    const signIns = mock.method(alice.wallet, "signMessage");
    const { data, gasLimit, wait } = await vault.withdraw(30n).then((tx) => ({ ...tx, wait: () => tx.wait() }));
    await vault.withdraw(30n);

    const call = vault.interface.encodeFunctionData("withdraw", [30n]);
    const caller = alice.wallet.address;
    expect(await balance()).to.equal(40n);
    expect(splitTrailer(data).call).to.equal(call);
    expect(gasLimit).to.be.within((await wait()).gasUsed, 200_000n);
    expect(signIns.mock.callCount()).to.equal(1);
    expect(alice.prompts).to.have.length(2);
    expect(alice.prompts[0]).to.deep.equal({
      chainId: 31337,
      primaryWallet: caller,
      calls: [{ caller, to: vault.target, data: call, value: 0n }],
      error: undefined,
    });
  });

  it("needs neither a code nor the relayer for reads, transfers, deployments and unprotected calls", async () => {
    const fetch = mock.fn();
    const signer = vaultWith({ relayer: new RelayerClient(dapp.url, { fetch }) }).runner;
    await dapp.vault.connect(signer).deposit({ value: 5n });
    await signer.sendTransaction({ to: dapp.owner, value: 1n });
    const own = await ethers.deployContract("Vault", [dapp.authenticator], signer);
    await own.disable2FAProtection();
    await own.withdraw(0n);
    expect(await dapp.vault.connect(signer).balanceOf(signer)).to.equal(105n);
    expect([alice.prompts.length, fetch.mock.callCount()]).to.deep.equal([0, 0]);
  });

  it("asks only when the arguments call for it, and approves the value too", async () => {
    const gated = await ethers.deployContract("Protected", [dapp.authenticator], vault.runner);
    await gated.actAbove(10n, 10n);
    expect(alice.prompts).to.have.length(0);
    await gated.actAbove(10n, 11n);
    await expect(gated.act(alice.wallet, 1n, { value: 7n })).to.changeEtherBalance(gated, 7n);
    expect(alice.prompts).to.have.length(2);
  });

  it("asks once for a simulation, two estimates at once and the transaction", async () => {
    await vault.withdraw.staticCall(1n);
    expect(alice.prompts).to.have.length(0);
    const [gasLimit] = await Promise.all([vault.withdraw.estimateGas(1n), vault.withdraw.estimateGas(1n)]);
    expect((await vault.withdraw(1n, { gasLimit })).gasLimit).to.equal(gasLimit);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("estimates gas on the very calldata that it then sends", async () => {
    const estimates = mock.method(ethers.provider, "estimateGas");
    const { data } = await vault.withdraw(1n);
    expect(estimates.mock.calls.map(({ arguments: [tx] }) => tx.data)).to.deep.equal([data]);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("asks once for populating, signing and broadcasting", async () => {
    const populated = await vault.runner.populateTransaction(await vault.withdraw.populateTransaction(1n));
    const signed = await vault.runner.signTransaction(populated);
    expect(Transaction.from(signed).data).to.equal(populated.data);
    await ethers.provider.broadcastTransaction(signed);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("gives two equal transactions at once an approval each", async () => {
    const managed = vaultWith({}, new NonceManager(alice.wallet));
    await Promise.all([managed.withdraw(1n), managed.withdraw(1n)]);
    expect([await balance(), alice.prompts.length]).to.deep.equal([98n, 2]);
  });

  it("keeps the approval when the wallet's user says no, for that call alone", async () => {
    mock.method(alice.wallet, "sendTransaction", () => Promise.reject(new Error("Rejected")), { times: 1 });
    expect((await failureOf(vault.withdraw(1n))).message).to.equal("Rejected");
    await vault.withdraw(2n);
    await vault.withdraw(1n);
    expect([await balance(), alice.prompts.length]).to.deep.equal([97n, 2]);
  });

  it("asks again when a kept approval has expired on chain", async () => {
    await vault.withdraw.estimateGas(1n);
    await time.increase(3600);
    dapp.relayer.advance(3600_000);
    await vault.withdraw(1n);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 2]);
  });

  it("asks again when a kept approval is about to expire, though the chain is idle", async () => {
    const { data } = await vault.runner.populateTransaction(await vault.withdraw.populateTransaction(1n));
    const deadline = Number.parseInt(splitTrailer(data).proof.slice(-12), 16);
    mock.method(Date, "now", () => deadline * 1000 - 5000);
    await vault.withdraw(1n);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 2]);
  });

  it("signs in again when the session has ended, before or during the prompt", async () => {
    const YEAR = 365 * 86_400_000;
    const signIns = mock.method(alice.wallet, "signMessage");
    const slow = vaultWith({
      askForCode(prompt) {
        dapp.relayer.advance(YEAR);
        return alice.options.askForCode(prompt);
      },
    });
    await slow.withdraw(1n);
    dapp.relayer.advance(YEAR);
    await slow.withdraw(1n);
    expect([await balance(), alice.prompts.length, signIns.mock.callCount()]).to.deep.equal([98n, 2, 4]);
  });

  it("shares the session of a client that is signed in", async () => {
    const relayer = new RelayerClient(dapp.url);
    await relayer.signIn(alice.wallet, 31337);
    const signIns = mock.method(alice.wallet, "signMessage");
    await vaultWith({ relayer }).withdraw(1n);
    await vaultWith({ relayer: new RelayerClient(dapp.url, { token: relayer.token }) }).withdraw(1n);
    expect([await balance(), signIns.mock.callCount()]).to.deep.equal([98n, 0]);
  });

  it("asks again after a wrong code, and says why", async () => {
    alice.answers.push(alice.wrongCode(), "no code");
    await vault.withdraw(1n);
    expect(alice.prompts.map(({ error }) => error?.code)).to.deep.equal([undefined, "invalid_code", "invalid_code"]);
    expect(await balance()).to.equal(99n);
  });

  it("stops after five wrong codes, and tells how long to wait", async () => {
    alice.answers.push(...Array(6).fill(alice.wrongCode()));
    await failureOf(vault.withdraw(1n));
    expect(alice.prompts).to.have.length(5);
    const error = await failureOf(vault.withdraw(1n));
    expect(error).to.include({ code: "too_many_attempts", status: 429, retryAfterSeconds: 30 });
  });

  it("lets the user cancel, sends nothing, and goes on working", async () => {
    const nonce = await alice.wallet.getNonce();
    alice.answers.push(null);
    const error = await failureOf(vault.withdraw(1n));
    expect(error).to.be.instanceOf(TwoFactorError).and.include({ code: "cancelled" });
    expect((await vault.withdraw(1n)).nonce).to.equal(nonce);
  });

  it("asks for no code from a wallet that has not finished enrolling", async () => {
    const stranger = await fundedWallet();
    const relayer = new RelayerClient(dapp.url);
    await relayer.signIn(stranger, 31337);
    await relayer.addFactor({ type: "totp" });
    expect((await failureOf(vaultWith({ relayer }, stranger).withdraw(0n))).code).to.equal("not_enrolled");
    expect(alice.prompts).to.have.length(0);
  });

  it("takes a backup code", async () => {
    alice.answers.push(alice.backupCodes[0]);
    await vault.withdraw(1n);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("tells of a hold, and does not ask again", async () => {
    await dapp.relayer.onAccount(await alice.accountId(), { holdUntil: dapp.relayer.now + 86_400_000 });
    const error = await failureOf(vault.withdraw(1n));
    expect([error.code, await balance(), alice.prompts.length]).to.deep.equal(["wallet_on_hold", 100n, 1]);
    expect(explainError(error)).to.contain("An earlier factor can undo the change");
  });

  it("asks for no code while the relayer is down, and works once it is back", async () => {
    await dapp.relayer.server.stop();
    expect((await failureOf(vault.withdraw(1n))).code).to.equal("relayer_unreachable");
    await dapp.relayer.server.start();
    await vault.withdraw(1n);
    expect([await balance(), alice.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("binds a recovery wallet, whose check is the authenticator's own", async () => {
    const { authenticator } = dapp.relayer;
    await authenticator.connect(vault.runner).setRecoveryWallet(dapp.owner);
    expect(await authenticator.getRecoveryWallet(alice.wallet)).to.equal(dapp.owner.address);
    expect(alice.prompts).to.have.length(1);
  });

  it("asks for no code for a call that would fail anyway", async () => {
    const afterCheck = await failureOf(vault.withdraw(101n));
    expect(explainError(afterCheck, vault.interface)).to.equal(
      "Vault insufficient balance (balance: 100, needed: 101).",
    );
    await expect(vault.withdrawFor(dapp.owner, dapp.owner, 1n)).to.be.revertedWithCustomError(
      vault,
      "VaultNotDelegate",
    );
    expect(alice.prompts).to.have.length(0);
  });

  it("takes a gas limit as the wish to send, whatever the call would do now", async () => {
    const nonce = await alice.wallet.getNonce();
    const sent = vault.withdraw(101n, { gasLimit: 300_000 });
    await expect(sent).to.be.revertedWithCustomError(vault, "VaultInsufficientBalance");
    expect([await alice.wallet.getNonce(), alice.prompts.length]).to.deep.equal([nonce + 1, 1]);
  });

  it("asks for no code where a trailer cannot reach the check", async () => {
    const contractWallet = await ethers.deployContract("ReenteringWallet", vault.runner);
    const inner = vault.interface.encodeFunctionData("withdraw", [0n]);
    expect((await failureOf(contractWallet.execute(vault, inner))).code).to.equal("approval_missing");
    expect(alice.prompts).to.have.length(0);
  });

  it("sends for a primary wallet that signs in itself", async () => {
    const delegate = await fundedWallet();
    await vault.setDelegate(delegate);
    const delegated = vaultWith({ primaryWallet: alice.wallet.address, signInWith: alice.wallet }, delegate);
    await expect(delegated.withdrawFor(alice.wallet, dapp.owner, 9n)).to.changeEtherBalance(dapp.owner, 9n);
  });

  it("says in plain words that the primary wallet was not the contract's", async () => {
    const gated = await ethers.deployContract("Protected", [dapp.authenticator], vault.runner);
    const error = await failureOf(gated.act(dapp.owner, 1n));
    expect(error.code).to.equal("untrusted_signer");
    expect(error.message).to.contain("for another call or wallet");
  });

  it("approves a call together with its attribution suffix", async () => {
    const data = concat([vault.interface.encodeFunctionData("withdraw", [1n]), "0xC0FFEE"]);
    expect(splitTrailer((await vault.runner.sendTransaction({ to: vault, data })).data).call).to.equal(data);
    expect(await balance()).to.equal(99n);
  });

  it("wraps the signer of a BrowserProvider", async () => {
    const bob = await dapp.newUser({ unlocked: true });
    const signer = await new BrowserProvider(hre.network.provider).getSigner(bob.wallet.address);
    await dapp.vault.connect(wrapSigner(signer, bob.options)).withdraw(1n);
    expect([await dapp.vault.balanceOf(signer), bob.prompts.length]).to.deep.equal([99n, 1]);
  });

  it("sends nothing if the relayer's answer is for another call", async () => {
    const [asked, other] = [1n, 100n].map((amount) => vault.interface.encodeFunctionData("withdraw", [amount]));
    const swapping = (url, init) => fetch(url, { ...init, body: init.body?.replace(asked, other) });
    const error = await failureOf(
      vaultWith({ relayer: new RelayerClient(dapp.url, { fetch: swapping }) }).withdraw(1n),
    );
    expect([error.code, await balance()]).to.deep.equal(["bad_response", 100n]);
  });

  it("names what is wrong with its arguments", async () => {
    expect(() => wrapSigner(alice.wallet, { relayer: dapp.url })).to.throw(TypeError, "askForCode");
    expect(() => wrapSigner(alice.wallet, { askForCode: () => "" })).to.throw(TypeError, "relayer");
    const offline = vaultWith({}, Wallet.createRandom());
    expect((await failureOf(offline.withdraw(1n))).message).to.contain("not connected to a provider");
    expect((await failureOf(vault.withdraw(1n, { chainId: 1 }))).code).to.equal("unknown_chain");
  });
});
