import { expect } from "chai";
import { docExamples } from "../../../scripts/support/doc-examples";
import { describeInBrowser, dialog, enterCode, press, sees } from "../../support/browser";
import { bundle, EXAMPLE_NAMES, useSite } from "../../support/front-end";
import { bodyOf } from "../../support/http";

describeInBrowser("useTwoFactorWrite, in the React example", (openPage) => {
  const site = useSite(openPage);
  let example, alice, page, wallet, ready, own;

  before(async () => (example = await bundle('import "./examples/wagmi/main";')));
  beforeEach(async () => (alice = await site.dapp.newUser({ unlocked: true })));

  async function connect() {
    ({ page, wallet } = await site.open(alice, example));
    await press(page, "Connect");
    ready = page.getByRole("region", { name: "With the ready dialog" });
    own = page.getByRole("region", { name: "With a prompt of your own" });
  }
  async function withdraw(section, amount) {
    await section.getByLabel("Amount in wei").fill(String(amount));
    await press(section, "Withdraw");
  }
  const balance = () => site.dapp.vault.balanceOf(alice.wallet);

  it("needs a code, says why one was refused, and is sent; two hooks share one sign-in", async () => {
    await connect();
    await sees(own, "idle");
    await withdraw(own, 5);
    await sees(own, "needsCode");
    await sees(own, "Code for withdraw(amount: 5)");
    await enterCode(own, alice.wrongCode());
    await sees(own, "That code is wrong");
    await enterCode(own, alice.nextCode());
    await sees(own, /sent 0x[\da-f]{64}/);

    await withdraw(ready, 6);
    await sees(ready, "needsCode");
    await enterCode(dialog(page, "Two-factor approval"), alice.nextCode());
    await sees(ready, /sent 0x/);
    expect([await balance(), wallet.paramsOf("personal_sign").length]).to.deep.equal([89n, 1]);
  });

  it("fails with the reason: the contract's before any prompt, a cancellation, and the wallet's no", async () => {
    await connect();
    await withdraw(own, 101);
    await sees(own, "failed Vault insufficient balance (balance: 100, needed: 101).");
    await withdraw(own, 1);
    await press(own, "Cancel");
    await sees(own, "failed The two-factor approval was cancelled.");

    wallet.handlers.eth_sendTransaction = () => Promise.reject({ code: 4001, message: "No" });
    await withdraw(own, 1);
    await enterCode(own, alice.nextCode());
    await sees(own, "failed User rejected the request.");
    delete wallet.handlers.eth_sendTransaction;
    // The approval was kept.
    await withdraw(own, 1);
    await sees(own, /sent 0x/);
    expect(await balance()).to.equal(99n);
  });

  it("waits for confirmation where the operator requires the page", async () => {
    const { relayer, vault } = site.dapp;
    const contracts = [
      { address: vault.target, name: "Vault", abi: ["function withdraw(uint256)"], requireConfirmation: true },
    ];
    await relayer.restart({ chains: [{ ...relayer.chain, contracts }] });
    await connect();
    await withdraw(own, 1);
    const code = alice.nextCode();
    await enterCode(own, code);
    await sees(own, "waitingForConfirmation");
    const url = new URL(await own.getByRole("link").getAttribute("href"));
    const body = { token: url.hash.split("token=")[1], code };
    bodyOf(await relayer.request("POST", "/v1/confirmations/confirm", { headers: { origin: url.origin }, body }), 204);
    await sees(own, /sent 0x/);
    expect(await balance()).to.equal(99n);
  });

  it("runs the guide's example, and takes the dialog away with its component", async () => {
    const script = await bundle(`${EXAMPLE_NAMES}${docExamples("guides/front-end.md").get("withdraw.jsx")}
      import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
      import { createRoot } from "react-dom/client";
      import { createConfig, http, injected, WagmiProvider } from "wagmi";
      import { connect } from "wagmi/actions";
      const config = createConfig({ chains: [hardhat], connectors: [injected()], transports: { [hardhat.id]: http() } });
      await connect(config, { connector: config.connectors[0] });
      window.root = createRoot(document.querySelector("#app"));
      root.render(
        <WagmiProvider config={config}>
          <QueryClientProvider client={new QueryClient()}><Withdraw /></QueryClientProvider>
        </WagmiProvider>,
      );`);
    ({ page } = await site.open(alice, script));
    const box = dialog(page, "Two-factor approval");
    await press(page, "Withdraw: idle");
    await enterCode(box, alice.nextCode());
    await press(page, "Withdraw: sent");
    await box.waitFor();
    await page.evaluate("root.unmount()");
    expect([await box.count(), await balance()]).to.deep.equal([0, 99n]);
  });
});
