import { expect } from "chai";
import { BrowserProvider } from "ethers";
import hre from "hardhat";
import { createWalletClient, custom, encodeFunctionData, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { hardhat } from "viem/chains";
import { explainError, RelayerClient, TwoFactorError, wrapProvider } from "../../../sdk/client";
import { splitTrailer } from "../../../sdk/protocol/trailer";
import { failureOf, useDapp } from "../../support/dapp";
import { InjectedWallet } from "../../support/injected-wallet";

const { ethers, network } = hre;

describe("wrapProvider, with viem and a real relayer", () => {
  const dapp = useDapp();
  let alice, wallet, provider, client, abi;

  const clientOf = (inner, account = alice.wallet.address, options = {}) =>
    createWalletClient({ account, chain: hardhat, transport: custom(inner, { retryDelay: 1 }), ...options }).extend(
      publicActions,
    );
  const clientWith = (options) => clientOf(wrapProvider(wallet, { ...alice.options, ...options }));
  const call = (functionName, ...args) => ({
    address: dapp.vault.target,
    to: dapp.vault.target,
    abi,
    functionName,
    args,
  });
  const outcome = async () => ({ balance: await dapp.vault.balanceOf(alice.wallet), prompts: alice.prompts.length });
  const approvedInBatch = () => wallet.batches[0].calls.map(({ data }) => splitTrailer(data ?? "0x") !== undefined);

  beforeEach(async () => {
    ({ abi } = await hre.artifacts.readArtifact("DelegatedVault"));
    alice = await dapp.newUser({ unlocked: true });
    wallet = new InjectedWallet(alice.wallet.address);
    provider = wrapProvider(wallet, alice.options);
    client = clientOf(provider);
  });

  it("simulates without a code, then estimates and writes with one", async () => {
    const { request } = await client.simulateContract(call("withdraw", 10n));
    expect(alice.prompts).to.have.length(0);
    const gas = await client.estimateContractGas({ ...request, account: client.account });
    await client.writeContract({ ...request, gas });
    expect(await outcome()).to.deep.equal({ balance: 90n, prompts: 1 });
  });

  it("estimates gas on the very calldata that it then sends", async () => {
    const gas = await client.estimateContractGas({ ...call("withdraw", 10n), account: client.account });
    const hash = await client.writeContract({ ...call("withdraw", 10n), gas });
    const { input } = await client.getTransaction({ hash });
    expect(wallet.paramsOf("eth_estimateGas").map(({ data }) => data)).to.deep.equal([input]);
    expect(splitTrailer(input).call).to.equal(encodeFunctionData(call("withdraw", 10n)));
    expect(await outcome()).to.deep.equal({ balance: 90n, prompts: 1 });
  });

  for (const [name, ethCall] of Object.entries({
    ignores: (params) => network.provider.send("eth_call", params.slice(0, 2)),
    refuses: (params) => (params.length > 2 ? Promise.reject({ code: -32602, message: "too many" }) : undefined),
  })) {
    it(`simulates and writes with one code on a node that ${name} state overrides`, async () => {
      wallet.handlers.eth_call = ethCall;
      const { request } = await client.simulateContract(call("withdraw", 10n));
      expect(alice.prompts).to.have.length(1);
      await client.writeContract(request);
      expect(await outcome()).to.deep.equal({ balance: 90n, prompts: 1 });
    });
  }

  it("lets viem decode the contract's own error, at no code's cost", async () => {
    const error = await failureOf(client.simulateContract(call("withdraw", 101n)));
    expect(explainError(error, abi)).to.equal("Vault insufficient balance (balance: 100, needed: 101).");
    expect(error.message).to.contain("VaultInsufficientBalance");
    expect(alice.prompts).to.have.length(0);
  });

  it("leaves unprotected calls and deployments alone", async () => {
    const { bytecode } = await hre.artifacts.readArtifact("DelegatedVault");
    await client.writeContract({ ...call("deposit"), value: 5n });
    const hash = await client.deployContract({ abi, bytecode, args: [dapp.authenticator] });
    expect((await client.getTransactionReceipt({ hash })).status).to.equal("success");
    expect(await outcome()).to.deep.equal({ balance: 105n, prompts: 0 });
  });

  it("approves an attribution suffix with the call, whether the call or the client names it", async () => {
    const attributing = clientOf(provider, client.account, { dataSuffix: "0xc0ffee" });
    for (const hash of [
      await client.writeContract({ ...call("withdraw", 1n), dataSuffix: "0xc0ffee" }),
      await attributing.writeContract(call("withdraw", 1n)),
    ]) {
      const { input } = await client.getTransaction({ hash });
      expect(splitTrailer(input).call).to.equal(`${encodeFunctionData(call("withdraw", 1n))}c0ffee`);
    }
    expect(await outcome()).to.deep.equal({ balance: 98n, prompts: 2 });
  });

  for (const [name, mangle] of Object.entries({
    "appends to": (data) => `${data}c0ffee`,
    strips: (data) => splitTrailer(data).call,
  })) {
    it(`says that the approval is missing when the wallet ${name} the trailer`, async () => {
      wallet.handlers.eth_sendTransaction = ([tx]) =>
        network.provider.send("eth_sendTransaction", [{ ...tx, data: mangle(tx.data) }]);
      const error = await failureOf(client.writeContract(call("withdraw", 1n)));
      expect(TwoFactorError.find(error).code).to.equal("approval_missing");
      expect(await outcome()).to.deep.equal({ balance: 100n, prompts: 1 });
    });
  }

  it("passes on the user's refusal to sign in", async () => {
    wallet.handlers.personal_sign = () => Promise.reject({ code: 4001, message: "User rejected the request." });
    const error = await failureOf(client.writeContract(call("withdraw", 1n)));
    expect(error.walk(({ name }) => name === "UserRejectedRequestError")).to.include({ code: 4001 });
    expect([wallet.paramsOf("personal_sign").length, alice.prompts.length]).to.deep.equal([1, 0]);
  });

  it("reports a cancellation as EIP-1193 does, so that viem does not ask again", async () => {
    alice.answers.push(undefined);
    const error = await failureOf(client.estimateContractGas({ ...call("withdraw", 1n), account: client.account }));
    expect(error.walk(({ name }) => name === "UserRejectedRequestError")).to.include({ code: 4001 });
    expect(TwoFactorError.find(error).code).to.equal("cancelled");
    expect(await outcome()).to.deep.equal({ balance: 100n, prompts: 1 });
  });

  it("carries the relayer's refusal through viem", async () => {
    const error = await failureOf(
      clientWith({ primaryWallet: dapp.owner.address }).writeContract(call("withdraw", 1n)),
    );
    expect(TwoFactorError.find(error)).to.include({ code: "wallet_not_linked", status: 403 });
  });

  it("sends nothing while the node cannot say whether a call is protected", async () => {
    wallet.handlers.eth_call = () => Promise.reject({ code: -32005, message: "Limit exceeded" });
    const nonce = await alice.wallet.getNonce();
    const error = await failureOf(client.writeContract({ ...call("withdraw", 1n), gas: 200_000n }));
    expect(error.message).to.contain("Limit exceeded");
    expect(await alice.wallet.getNonce()).to.equal(nonce);
  });

  it("signs in anew when the user switches accounts", async () => {
    const bob = await dapp.newUser({ unlocked: true });
    const askForCode = (prompt) =>
      (prompt.primaryWallet === bob.wallet.address ? bob : alice).options.askForCode(prompt);
    const shared = wrapProvider(wallet, { relayer: dapp.url, askForCode });
    await clientOf(shared).writeContract(call("withdraw", 1n));
    await clientOf(shared, bob.wallet.address).writeContract(call("withdraw", 2n));
    expect([await dapp.vault.balanceOf(bob.wallet), bob.prompts.length]).to.deep.equal([98n, 1]);
  });

  it("serves ethers' BrowserProvider, which estimates and then sends", async () => {
    await dapp.vault.connect(await new BrowserProvider(provider).getSigner(alice.wallet.address)).withdraw(1n);
    expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
  });

  it("reads calldata under its other name, `input`", async () => {
    let sent;
    wallet.handlers.eth_sendTransaction = ([tx]) => (sent = tx);
    const input = encodeFunctionData(call("withdraw", 1n));
    const params = [{ from: alice.wallet.address.toLowerCase(), to: dapp.vault.target, input }];
    await provider.request({ method: "eth_sendTransaction", params });
    expect(splitTrailer(sent.input).call).to.equal(input);
  });

  it("tells a local account, whose key the provider lacks, what to do instead", async () => {
    const carol = await dapp.newUser();
    const local = clientOf(wrapProvider(wallet, carol.options), privateKeyToAccount(carol.wallet.privateKey));
    const error = await failureOf(local.writeContract(call("withdraw", 1n)));
    expect(TwoFactorError.find(error).code).to.equal("cannot_sign_in");
    expect(explainError(error)).to.contain("RelayerClient.approve");
    expect(carol.prompts).to.have.length(0);
  });

  it("lets a local account that is signed in broadcast a call only with its approval", async () => {
    const carol = await dapp.newUser();
    const relayer = new RelayerClient(dapp.url, { token: carol.token });
    const account = privateKeyToAccount(carol.wallet.privateKey);
    const local = clientOf(wrapProvider(wallet, { ...carol.options, relayer }), account);
    expect(explainError(await failureOf(local.writeContract(call("withdraw", 1n))))).to.contain(
      "RelayerClient.approve",
    );
    expect(wallet.paramsOf("eth_sendRawTransaction")).to.deep.equal([]);

    const calls = [{ to: dapp.vault.target, data: encodeFunctionData(call("withdraw", 1n)) }];
    const request = { chainId: 31337, primaryWallet: account.address, code: carol.nextCode(), calls };
    const [{ data }] = await relayer.approve(request);
    await local.sendTransaction({ to: dapp.vault.target, data });
    expect(await dapp.vault.balanceOf(carol.wallet)).to.equal(99n);
  });

  it("passes on events and flags, also of a frozen wallet", () => {
    const seen = [];
    provider.on("chainChanged", (chainId) => seen.push(chainId));
    wallet.emit("chainChanged", "0x1");
    expect(seen).to.deep.equal(["0x1"]);
    const request = () => Promise.resolve();
    const frozen = wrapProvider(Object.freeze({ request, isMetaMask: true }), alice.options);
    expect([frozen.isMetaMask, "isMetaMask" in frozen, frozen.request === request]).to.deep.equal([true, true, false]);
  });

  describe("wallet_sendCalls", () => {
    let token;
    const allow = (amount) => ({
      to: token.target,
      data: token.interface.encodeFunctionData("approve", [dapp.vault.target, amount]),
    });

    beforeEach(async () => {
      token = await ethers.deployContract("FeeToken", [alice.wallet, 0]);
    });

    it("approves the protected calls with one code, equal ones each on its own", async () => {
      const transfer = { to: dapp.owner.address, value: 1n };
      const calls = [call("withdraw", 1n), { ...call("deposit"), value: 5n }, transfer, call("withdraw", 1n)];
      expect(await client.sendCalls({ calls, id: "0xaa", forceAtomic: true })).to.deep.equal({ id: "0x01" });
      expect(approvedInBatch()).to.deep.equal([true, false, false, true]);
      expect(wallet.batches[0]).to.include({ id: "0xaa", atomicRequired: true });
      expect(await outcome()).to.deep.equal({ balance: 103n, prompts: 1 });
    });

    it("approves the attribution suffix of a call in the batch", async () => {
      await client.sendCalls({ calls: [{ ...call("withdraw", 1n), dataSuffix: "0xc0ffee" }] });
      expect(splitTrailer(wallet.batches[0].calls[0].data).call).to.match(/01c0ffee$/);
      expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
    });

    it("asks for nothing for an allowance and the deposit that depends on it", async () => {
      await client.sendCalls({ calls: [allow(9n), call("depositToken", token.target, 9n)] });
      expect(await dapp.vault.tokenBalanceOf(token, alice.wallet)).to.equal(9n);
      expect(alice.prompts).to.have.length(0);
    });

    it("approves a withdrawal that only the calls before it make possible", async () => {
      const calls = [allow(9n), call("depositToken", token.target, 9n), call("withdrawToken", token.target, 4n)];
      await client.sendCalls({ calls });
      expect([await dapp.vault.tokenBalanceOf(token, alice.wallet), alice.prompts.length]).to.deep.equal([5n, 1]);
    });

    it("approves a call whose check lies behind one that an earlier call satisfies", async () => {
      const self = alice.wallet.address;
      await client.sendCalls({ calls: [call("setDelegate", self), call("withdrawFor", self, self, 3n)] });
      expect(await outcome()).to.deep.equal({ balance: 97n, prompts: 1 });
    });

    it("lets needsApproval name a call that no simulation shows to be protected", async () => {
      const own = await ethers.deployContract("Vault", [dapp.authenticator], alice.wallet);
      await own.disable2FAProtection();
      const calls = [call("enable2FAProtection"), call("withdraw", 0n)].map((one) => ({ ...one, to: own.target }));
      const needsApproval = ({ data }) => data.startsWith(own.withdraw.fragment.selector) || undefined;
      await clientWith({ needsApproval }).sendCalls({ calls });
      expect(approvedInBatch()).to.deep.equal([false, true]);
    });

    it("keeps the approvals when viem falls back to single transactions", async () => {
      wallet.handlers.wallet_sendCalls = () => Promise.reject({ code: -32601, message: "No such method" });
      const calls = [call("withdraw", 1n), call("withdraw", 2n)];
      await client.sendCalls({ calls, experimental_fallback: true, experimental_fallbackDelay: 0 });
      expect(await outcome()).to.deep.equal({ balance: 97n, prompts: 1 });
    });

    it("takes the connected account where the batch names none", async () => {
      const calls = [{ to: dapp.vault.target, data: encodeFunctionData(call("withdraw", 1n)) }];
      await provider.request({ method: "wallet_sendCalls", params: [{ version: "2.0.0", chainId: "0x7a69", calls }] });
      expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
    });

    it("refuses 33 protected calls, and another chain's batch, before it asks", async () => {
      const calls = Array(33).fill(call("withdraw", 1n));
      expect(TwoFactorError.find(await failureOf(client.sendCalls({ calls }))).code).to.equal("too_large");
      const elsewhere = client.sendCalls({ calls: calls.slice(1), chain: { ...hardhat, id: 10 } });
      expect(TwoFactorError.find(await failureOf(elsewhere)).code).to.equal("unknown_chain");
      await client.sendCalls({ calls: calls.slice(1) });
      expect(await outcome()).to.deep.equal({ balance: 68n, prompts: 1 });
    });
  });
});
