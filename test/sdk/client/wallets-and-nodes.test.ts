import { expect } from "chai";
import { BrowserProvider } from "ethers";
import hre from "hardhat";
import { readFileSync } from "node:fs";
import { createWalletClient, custom, getCreate2Address } from "viem";
import { toSmartAccount } from "viem/account-abstraction";
import { hardhat } from "viem/chains";
import { explainError, RelayerClient, TwoFactorError, wrapProvider, wrapSigner } from "../../../sdk/client";
import { revertDataOf } from "../../../sdk/protocol/node-errors";
import { signerOf, twoFactor } from "../../../sdk/viem";
import { failureOf, useDapp } from "../../support/dapp";
import { InjectedWallet } from "../../support/injected-wallet";

const { ethers, network } = hre;

/** What is left of revert data once a wallet has passed it on. */
const MANGLINGS = {
  "only says that it reverted": () => ({ code: -32000, message: "execution reverted" }),
  "gives only the selector, in its message": (data) => ({
    message: `execution reverted: custom error ${data.slice(0, 10)}`,
  }),
  "calls a revert its own failure": () => ({ code: -32603, message: "Internal JSON-RPC error." }),
};

describe("the client, with wallets and nodes as they are", () => {
  const dapp = useDapp();
  let abi, alice, wallet;

  beforeEach(async () => {
    ({ abi } = await hre.artifacts.readArtifact("DelegatedVault"));
    alice = await dapp.newUser({ unlocked: true });
    wallet = new InjectedWallet(alice.wallet.address);
  });

  const outcome = async () => ({ balance: await dapp.vault.balanceOf(alice.wallet), prompts: alice.prompts.length });
  const viemOver = (provider, account = alice.wallet.address) =>
    createWalletClient({ account, chain: hardhat, transport: custom(provider, { retryCount: 0 }) });
  const writeWith = (client, functionName, args) =>
    client.writeContract({ address: dapp.vault.target, abi, functionName, args });

  const WRAPPERS = {
    async wrapSigner(options, name, ...args) {
      const signer = await new BrowserProvider(wallet).getSigner();
      return dapp.vault.connect(wrapSigner(signer, { ...alice.options, ...options }))[name](...args);
    },
    wrapProvider: (options, name, ...args) =>
      writeWith(viemOver(wrapProvider(wallet, { ...alice.options, ...options })), name, args),
    twoFactor: (options, name, ...args) =>
      writeWith(viemOver(wallet).extend(twoFactor({ ...alice.options, ...options })), name, args),
  };

  function mangleReverts(mangle, keptParams = 3) {
    wallet.handlers.eth_call = (params) =>
      network.provider
        .send("eth_call", params.slice(0, keptParams))
        .catch((error) => Promise.reject(mangle(revertDataOf(error))));
  }

  for (const [habit, mangle] of Object.entries(MANGLINGS)) {
    it(`asks once and succeeds with each wrapper, if the wallet ${habit}, with state overrides or without`, async () => {
      for (const keptParams of [3, 2]) {
        mangleReverts(mangle, keptParams);
        for (const write of Object.values(WRAPPERS)) await write({}, "withdraw", 1n);
      }
      expect(await outcome()).to.deep.equal({ balance: 94n, prompts: 6 });
    });

    it(`still tells why a call would fail, at no code's cost, if the wallet ${habit}`, async () => {
      mangleReverts(mangle);
      const error = await failureOf(WRAPPERS.twoFactor({}, "withdraw", 101n));
      expect(explainError(error, abi)).to.equal("Vault insufficient balance (balance: 100, needed: 101).");
      expect(error.message).to.contain("VaultInsufficientBalance(uint256 balance");
      expect(alice.prompts).to.have.length(0);
    });
  }

  it("asks where the function checks its caller first, and the wallet has neither data nor overrides", async () => {
    const self = alice.wallet.address;
    await dapp.vault.connect(wrapSigner(alice.wallet, alice.options)).setDelegate(self);
    const { prompts } = await outcome();
    mangleReverts(MANGLINGS["only says that it reverted"], 2);
    await WRAPPERS.twoFactor({}, "withdrawFor", self, self, 1n);
    expect(await outcome()).to.deep.equal({ balance: 99n, prompts: prompts + 1 });
  });

  it("asks nothing for a contract without protection that reverts behind such a wallet", async () => {
    const token = await ethers.deployContract("FeeToken", [dapp.owner, 0]);
    mangleReverts(MANGLINGS["only says that it reverted"], 2);
    const data = token.interface.encodeFunctionData("transfer", [dapp.owner.address, 1n]);
    const client = viemOver(wallet).extend(twoFactor(alice.options));
    const error = await failureOf(client.sendTransaction({ to: token.target, data }));
    expect(explainError(error, token.interface)).to.contain("ERC20 insufficient balance");
    expect(alice.prompts).to.have.length(0);
  });

  it("refuses a lifetime that the relayer would, before any sign-in or prompt", async () => {
    const { maxTtlSeconds } = (await new RelayerClient(dapp.url).capabilities()).approvals;
    for (const write of Object.values(WRAPPERS)) {
      for (const ttlSeconds of [maxTtlSeconds + 1, 0, 1.5]) {
        const error = TwoFactorError.find(await failureOf(write({ ttlSeconds }, "withdraw", 1n)));
        expect(error).to.include({ code: "invalid_request", field: "ttlSeconds" });
      }
    }
    expect([wallet.paramsOf("personal_sign").length, alice.prompts.length]).to.deep.equal([0, 0]);
    await WRAPPERS.twoFactor({ ttlSeconds: maxTtlSeconds }, "withdraw", 1n);
    expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
  });

  it("signs in with viem's smart account before it is deployed (ERC-6492), and after", async () => {
    const factory = await ethers.deployContract("SmartWalletFactory");
    const owner = alice.wallet;
    const { data: bytecode } = await (await ethers.getContractFactory("SmartWallet")).getDeployTransaction(owner);
    const address = getCreate2Address({ from: factory.target, salt: ethers.ZeroHash, bytecode });
    const account = await toSmartAccount({
      client: viemOver(wallet),
      getAddress: () => address,
      getFactoryArgs: () => ({
        factory: factory.target,
        factoryData: factory.interface.encodeFunctionData("deploy", [owner.address]),
      }),
      signMessage: ({ message }) => owner.signMessage(message),
    });
    const signer = signerOf(viemOver(wallet, account));
    const relayer = new RelayerClient(dapp.url);
    for (const isWrapped of [true, false]) {
      expect((await signer.signMessage("Hello")).endsWith("64926492")).to.equal(isWrapped);
      await relayer.signIn(signer, hardhat.id);
      expect(await relayer.currentSession()).to.include({ wallet: address });
      if (isWrapped) await factory.deploy(owner);
    }
  });

  it("rehearses and approves with the authenticator and a vault of release 0.1.0", async () => {
    const deploy = (name, ...args) => {
      const artifact = JSON.parse(readFileSync(`test/fixtures/contracts/0.1.0/${name}.json`, "utf8"));
      return new ethers.ContractFactory(artifact.abi, artifact.bytecode, dapp.owner).deploy(...args);
    };
    const authenticator = await deploy("TwoFactorAuthentication", dapp.owner, [dapp.relayer.signer.address]);
    await dapp.relayer.restart({ chains: [{ ...dapp.relayer.chain, authenticator: authenticator.target }] });
    dapp.vault = await deploy("DelegatedVault", authenticator);
    await dapp.vault.connect(alice.wallet).deposit({ value: 100n });
    expect(explainError(await failureOf(WRAPPERS.twoFactor({}, "withdraw", 101n)), abi)).to.contain("balance: 100");
    for (const write of Object.values(WRAPPERS)) await write({}, "withdraw", 1n);
    expect(await outcome()).to.deep.equal({ balance: 97n, prompts: 3 });
  });
});
