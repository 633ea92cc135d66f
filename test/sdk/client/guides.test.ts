import { expect } from "chai";
import hre from "hardhat";
import { readFileSync } from "node:fs";
import { createWalletClient, custom } from "viem";
import { hardhat } from "viem/chains";
import { docExamples } from "../../../scripts/support/doc-examples";
import { wrapProvider } from "../../../sdk/client";
import { fundedWallet } from "../../support/chain";
import { runExample, useDapp } from "../../support/dapp";
import { InjectedWallet } from "../../support/injected-wallet";
import { totpAt } from "../../support/user";

const DAPPS = "guides/protect-a-contract.md";
const FRONT_ENDS = "guides/front-end.md";
const HARDHAT = "guides/hardhat-2.md";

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
    // `npm run check:package` runs those that need an installed package, and library.test.ts runs mount.js.
    const examples = {
      [DAPPS]: ["contracts/Savings.sol", "remappings.txt", "relayer.sh", "mount.js", "withdraw.js"],
      [FRONT_ENDS]: ["enrol.js", "ethers.js", "viem.js", "batch.js", "wagmi.js", "by-hand.js"],
      [HARDHAT]: ["test/savings.js"],
    };
    for (const [guide, titles] of Object.entries(examples)) {
      expect([...docExamples(guide).keys()]).to.include.members(titles);
      const fences = readFileSync(`docs/${guide}`, "utf8").match(/^```/gm);
      expect(fences, guide).to.have.length(2 * titles.length);
    }
  });

  for (const [guide, title] of [
    [DAPPS, "withdraw.js"],
    [FRONT_ENDS, "viem.js"],
    [FRONT_ENDS, "wagmi.js"],
    [FRONT_ENDS, "by-hand.js"],
  ]) {
    it(`${title} withdraws with one code`, async () => {
      await runExample(guide, title, page);
      expect(await outcome()).to.deep.equal({ balance: 99n, prompts: 1 });
    });
  }

  it("batch.js withdraws twice with one code", async () => {
    const transport = custom(wrapProvider(page.window.ethereum, alice.options));
    await runExample(FRONT_ENDS, "batch.js", { ...page, client: createWalletClient({ ...page, transport }) });
    expect(await outcome()).to.deep.equal({ balance: 97n, prompts: 1 });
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
    await runExample(FRONT_ENDS, "enrol.js", {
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
