import { expect } from "chai";
import hre from "hardhat";
import { readFileSync } from "node:fs";
import { createWalletClient, custom } from "viem";
import { hardhat } from "viem/chains";
import { docExamples } from "../../../scripts/support/doc-examples";
import { wrapProvider } from "../../../sdk/client";
import { twoFactor } from "../../../sdk/viem";
import { fundedWallet } from "../../support/chain";
import { runExample, useDapp } from "../../support/dapp";
import { InjectedWallet } from "../../support/injected-wallet";
import { totpAt } from "../../support/user";

const DAPPS = "guides/protect-a-contract.md";
const FRONT_ENDS = "guides/front-end.md";
const REFERENCE = "reference/sdk.md";

describe("the guides' examples, as they are printed", () => {
  const dapp = useDapp();
  let alice, page;

  beforeEach(async () => {
    alice = await dapp.newUser({ unlocked: true });
    page = {
      window: { ethereum: new InjectedWallet(alice.wallet.address) },
      prompt: alice.options.askForCode,
      relayerUrl: dapp.url,
      signer: alice.wallet,
      account: alice.wallet.address,
      chain: hardhat,
      chainId: (await hre.ethers.provider.getNetwork()).chainId,
      vault: dapp.vault,
      address: dapp.vault.target,
      abi: (await hre.artifacts.readArtifact("Vault")).abi,
    };
    // wagmi looks for the real global.
    globalThis.window = page.window;
  });
  afterEach(() => delete globalThis.window);

  const outcome = async () => ({ balance: await dapp.vault.balanceOf(alice.wallet), prompts: alice.prompts.length });

  it("holds no example that nothing runs", () => {
    // Those that are not run below are run by library.test.ts, `npm run check:package` or another test of the SDK.
    const examples = {
      [DAPPS]: ["contracts/Savings.sol", "relayer.sh", "mount.js", "withdraw.js"],
      [FRONT_ENDS]: ["viem.js", "withdraw.jsx", "ethers.js", "batch.js", "multicall.js"],
      [REFERENCE]: ["confirm-on-page.js", "enrol.js", "by-hand.js"],
    };
    for (const [guide, titles] of Object.entries(examples)) {
      const printed = [...docExamples(guide).keys()];
      expect(printed).to.have.members(titles);
      expect(readFileSync(`docs/${guide}`, "utf8").match(/^```/gm), guide).to.have.length(2 * printed.length);
    }
  });

  for (const [guide, title] of [
    [DAPPS, "withdraw.js"],
    [REFERENCE, "by-hand.js"],
  ]) {
    it(`${title} withdraws with one code`, async () => {
      await runExample(guide, title, page);
      expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
    });
  }

  it("a wrapped provider, as wagmi's connector and transport, withdraws with one code", async () => {
    const { connect, createConfig, injected, simulateContract, writeContract } = await import("@wagmi/core");
    const provider = wrapProvider(page.window.ethereum, alice.options);
    const config = createConfig({
      chains: [hardhat],
      connectors: [injected({ target: { id: "only2fa", name: "Browser wallet", provider } })],
      multiInjectedProviderDiscovery: false,
      transports: { [hardhat.id]: custom(provider) },
    });
    await connect(config, { connector: config.connectors[0] });
    const { address, abi } = page;
    const { request } = await simulateContract(config, { address, abi, functionName: "withdraw", args: [1n] });
    await writeContract(config, request);
    expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
  });

  const extended = () =>
    createWalletClient({ ...page, transport: custom(page.window.ethereum) }).extend(twoFactor(alice.options));

  it("batch.js withdraws twice with one code", async () => {
    await runExample(FRONT_ENDS, "batch.js", { ...page, client: extended() });
    expect(await outcome()).to.deep.equal({ balance: 97n, prompts: 1 });
  });

  it("multicall.js acts twice with one code", async () => {
    const composed = await hre.ethers.deployContract("Composed", [dapp.authenticator, hre.ethers.ZeroAddress]);
    const { abi } = await hre.artifacts.readArtifact("Composed");
    await runExample(FRONT_ENDS, "multicall.js", { client: extended(), address: composed.target, abi });
    expect((await composed.queryFilter("Acted")).map(({ args }) => args.amount)).to.deep.equal([1n, 2n]);
    expect(alice.prompts.map(({ calls }) => calls.length)).to.deep.equal([2]);
  });

  it("ethers.js asks again after a wrong code, and shows a failure in plain words", async () => {
    const shown = [];
    const showError = (text) => shown.push(text);
    alice.answers.push(alice.wrongCode());
    await runExample(FRONT_ENDS, "ethers.js", { ...page, showError, amount: 1n });
    await runExample(FRONT_ENDS, "ethers.js", { ...page, showError, amount: 100n });
    expect(alice.prompts).to.deep.equal(["Your authenticator code", "That code is wrong or has expired. Try again"]);
    expect(shown).to.deep.equal(["Vault insufficient balance (balance: 99, needed: 100)."]);
  });

  it("enrol.js shows a secret and backup codes that then approve", async () => {
    const signer = await fundedWallet();
    const shown = {};
    await runExample(REFERENCE, "enrol.js", {
      ...page,
      signer,
      showAuthenticatorSetup: (qr, secret) => Object.assign(shown, { qr, secret }),
      showBackupCodes: (codes) => Object.assign(shown, { codes }),
      prompt: () => totpAt(shown.secret, dapp.relayer.now),
    });
    expect(shown.qr).to.match(/^data:image\/png;base64,/);
    await dapp.vault.connect(signer).deposit({ value: 5n });
    await runExample(DAPPS, "withdraw.js", { ...page, signer, prompt: () => shown.codes[0] });
    expect(await dapp.vault.balanceOf(signer)).to.equal(4n);
  });
});
