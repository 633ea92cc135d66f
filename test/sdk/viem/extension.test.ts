import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import hre from "hardhat";
import { createWalletClient, custom, encodeFunctionData, getContract, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { hardhat } from "viem/chains";
import { wrapSigner } from "../../../sdk/client";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { explainError, RelayerClient, signerOf, twoFactor, TwoFactorError } from "../../../sdk/viem";
import { failureOf, useDapp } from "../../support/dapp";
import { signForwardRequest } from "../../support/forward-request";
import { InjectedWallet } from "../../support/injected-wallet";

const { ethers, network } = hre;

describe("the viem extension, with a real relayer", () => {
  const dapp = useDapp();
  let abi, alice, wallet, account, client;

  const plainClient = (fields) =>
    createWalletClient({ account, chain: hardhat, transport: custom(wallet, { retryCount: 0 }), ...fields });
  const clientWith = (options, fields) =>
    plainClient(fields)
      .extend(publicActions)
      .extend(twoFactor({ ...alice.options, ...options }));
  const call = (functionName, ...args) => {
    const { target } = dapp.vault;
    return { address: target, to: target, abi, functionName, args };
  };
  const outcome = async () => ({ balance: await dapp.vault.balanceOf(alice.wallet), prompts: alice.prompts.length });

  async function startWith({ unlocked }) {
    ({ abi } = await hre.artifacts.readArtifact("DelegatedVault"));
    alice = await dapp.newUser({ unlocked });
    wallet = new InjectedWallet(alice.wallet.address);
    account = unlocked ? alice.wallet.address : privateKeyToAccount(alice.wallet.privateKey);
    client = clientWith();
  }

  for (const [kind, unlocked] of [
    ["a JSON-RPC account", true],
    ["a local account", false],
  ]) {
    describe(`for ${kind}`, () => {
      beforeEach(() => startWith({ unlocked }));

      it("simulates without a code, then estimates and writes the same calldata with one", async () => {
        const { request } = await client.simulateContract(call("withdraw", 10n));
        expect(alice.prompts).to.have.length(0);
        const gas = await client.estimateContractGas(request);
        const { input } = await client.getTransaction({ hash: await client.writeContract({ ...request, gas }) });
        expect(wallet.paramsOf("eth_estimateGas").map(({ data }) => data)).to.deep.equal([input]);
        expect(await outcome()).to.deep.equal({ balance: 90n, prompts: 1 });
        expect(alice.prompts[0].calls[0].summary).to.equal("withdraw(amount: 10)");
      });

      it("approves in sendTransaction, writeContractSync and getContract, and leaves other calls alone", async () => {
        wallet.handlers.eth_sendRawTransactionSync = async (params) =>
          network.provider.send("eth_getTransactionReceipt", [
            await network.provider.send("eth_sendRawTransaction", params),
          ]);
        await client.writeContract({ ...call("deposit"), value: 50n });
        await client.sendTransaction({ to: dapp.owner.address, value: 1n });
        expect(await outcome()).to.deep.equal({ balance: 150n, prompts: 0 });
        await client.sendTransaction({ to: dapp.vault.target, data: encodeFunctionData(call("withdraw", 1n)) });
        expect(await client.writeContractSync(call("withdraw", 2n))).to.include({ status: "success" });
        await getContract({ ...call(), client }).write.withdraw([3n]);
        expect(await outcome()).to.deep.equal({ balance: 144n, prompts: 3 });
      });

      it("approves an attribution suffix of the call or the client, and puts none behind the approval", async () => {
        for (const hash of [
          await client.writeContract({ ...call("withdraw", 1n), dataSuffix: "0xc0ffee" }),
          await clientWith({}, { dataSuffix: "0xc0ffee" }).writeContract(call("withdraw", 1n)),
        ]) {
          const { input } = await client.getTransaction({ hash });
          expect(splitTrailer(input).call).to.equal(`${encodeFunctionData(call("withdraw", 1n))}c0ffee`);
        }
      });

      it("throws the contract's own error as viem does, at no code's cost, and its own errors bare", async () => {
        const error = await failureOf(client.writeContract(call("withdraw", 101n)));
        expect(error.walk(({ data }) => data?.errorName).data.errorName).to.equal("VaultInsufficientBalance");
        expect(explainError(error, abi)).to.equal("Vault insufficient balance (balance: 100, needed: 101).");
        alice.answers.push(undefined);
        const cancellation = await failureOf(client.writeContract(call("withdraw", 1n)));
        expect(cancellation).to.be.instanceOf(TwoFactorError).and.include({ code: "cancelled" });
        expect(await outcome()).to.deep.equal({ balance: 100n, prompts: 1 });
      });
    });
  }

  it("prepares, signs and broadcasts in three steps for one code", async () => {
    await startWith({ unlocked: false });
    const data = encodeFunctionData(call("withdraw", 1n));
    const request = await client.prepareTransactionRequest({ to: dapp.vault.target, data });
    await client.sendRawTransaction({ serializedTransaction: await client.signTransaction(request) });
    expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
  });

  it("takes the account from the call, and signs in with another client's", async () => {
    await startWith({ unlocked: false });
    const relayer = new RelayerClient(dapp.url);
    await client.writeContract(call("setDelegate", dapp.owner.address));
    const options = { relayer, primaryWallet: account.address, signInWith: signerOf(plainClient()) };
    const withdrawal = call("withdrawFor", account.address, dapp.owner.address, 4n);
    await clientWith(options, { account: undefined }).writeContract({ ...withdrawal, account: dapp.owner.address });
    expect([relayer.wallet, await outcome()]).to.deep.equal([account.address, { balance: 96n, prompts: 2 }]);
  });

  describe("for calls inside others", () => {
    let forwarder, composed, act;
    const acted = async () => (await composed.queryFilter("Acted")).map(({ args }) => [...args]);

    beforeEach(async () => {
      await startWith({ unlocked: true });
      forwarder = await ethers.deployContract("ERC2771Forwarder", ["Forwarder"]);
      composed = await ethers.deployContract("Composed", [dapp.authenticator, forwarder]);
      act = (amount) => ({ to: composed.target, data: composed.interface.encodeFunctionData("act", [amount]) });
    });

    it("approves a batch with one code, and the client's suffix within each call", async () => {
      const calls = [call("withdraw", 1n), { ...call("deposit"), value: 5n }, call("withdraw", 1n)];
      await clientWith({}, { dataSuffix: "0xc0ffee" }).sendCalls({ calls });
      const [batch] = wallet.batches;
      expect(batch.capabilities).to.equal(undefined);
      const approved = batch.calls.map(({ data }) => splitTrailer(data)?.call.slice(-6));
      expect(approved).to.deep.equal(["c0ffee", undefined, "c0ffee"]);
      expect(await outcome()).to.deep.equal({ balance: 103n, prompts: 1 });
    });

    it("keeps the client's suffix off a plain payment, which would miss its recipient's receive()", async () => {
      const calls = [call("withdraw", 1n), { to: alice.wallet.address, value: 5n }];
      await clientWith({}, { dataSuffix: "0xc0ffee" }).sendCalls({ calls });
      expect(wallet.batches[0].calls[1].data).to.equal("0x");
    });

    it("approves in sendCallsSync, and in a bundler client's sendUserOperation", async () => {
      wallet.handlers.wallet_getCallsStatus = ([id]) => ({ id, status: 200 });
      expect(await client.sendCallsSync({ calls: [call("withdraw", 1n)] })).to.include({ status: "success" });
      const bundlerClient = plainClient().extend(({ sendCalls }) => ({ sendUserOperation: sendCalls }));
      const calls = [call("withdraw", 2n), call("withdraw", 3n)];
      await bundlerClient.extend(twoFactor(alice.options)).sendUserOperation({ calls });
      expect(await outcome()).to.deep.equal({ balance: 94n, prompts: 2 });
    });

    it("refuses a multicall whose inner calls have no approval, before it asks", async () => {
      const data = composed.interface.encodeFunctionData("multicall", [[act(1).data]]);
      const error = await failureOf(client.sendTransaction({ to: composed.target, data }));
      expect([error.code, alice.prompts.length]).to.deep.equal(["approval_missing", 0]);
    });

    for (const [library, approveCalls] of Object.entries({
      viem: (calls) => client.approveCalls({ calls }),
      ethers: (calls) => wrapSigner(alice.wallet, alice.options).approveCalls(calls),
    })) {
      it(`approves a multicall behind a forwarder with one code, with ${library}`, async () => {
        const open = { to: composed.target, data: composed.interface.encodeFunctionData("trustedForwarder") };
        const calls = await approveCalls([act(1), open, act(1)]);
        expect(calls[1]).to.deep.equal({ ...open, value: 0n });
        const data = composed.interface.encodeFunctionData("multicall", [calls.map((inner) => inner.data)]);
        const request = { to: composed.target, data, deadline: (await time.latest()) + 60 };
        await forwarder.execute(await signForwardRequest(forwarder, alice.wallet, request));
        expect([await acted(), alice.prompts.length]).to.deep.equal([Array(2).fill([account, 1n]), 1]);
        expect(await failureOf(approveCalls([{ data: "0x" }]))).to.include({ code: "invalid_request", field: "to" });
      });
    }
  });
});
