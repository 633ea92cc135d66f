import { expect } from "chai";
import { parseEther } from "ethers";
import hre from "hardhat";
import { readFileSync } from "node:fs";
import { URI } from "otpauth";
import { startPlayground } from "../../scripts/demo/playground/playground";
import { checkLooks, describeInBrowser, enterCode, follow, press, sees, signInWithPassword } from "../support/browser";
import { readQr } from "../support/qr";

describeInBrowser("what `npm start` runs", (openPage) => {
  let playground;
  let now;
  before(async () => {
    now = Date.now();
    const quiet = () => {};
    const log = { debug: quiet, info: quiet, warn: quiet, error: quiet };
    playground = await startPlayground({ dapp: 0, relayer: 0 }, { clock: () => now, log });
  });
  after(() => playground?.close());

  async function inNewTab(page, link) {
    const [tab] = await Promise.all([page.context().waitForEvent("page"), follow(page, link)]);
    return tab;
  }

  it("takes a newcomer through the wizard, a rejection and a withdrawal that lands on chain", async () => {
    const vault = await hre.ethers.getContractAt("Vault", playground.vault);
    const dapp = await openPage(playground.dappUrl);
    await press(dapp, "Try as a thief");
    await sees(dapp, "key alone cannot withdraw");
    await press(dapp, "Withdraw");
    await sees(dapp, "Set up two-factor authentication for this wallet first");
    await checkLooks(dapp, "demo");

    const portal = await inNewTab(dapp, "Open the portal");
    await press(portal, "Sign in with a wallet");
    const app = URI.parse(readQr(await portal.getByAltText("QR code").getAttribute("src")));
    await enterCode(portal, app.generate({ timestamp: now }));
    const [download] = await Promise.all([portal.waitForEvent("download"), press(portal, "Download")]);
    const backupCodes = await portal.locator(".codes li").allInnerTexts();
    expect(backupCodes).to.have.length(10);
    expect(readFileSync(await download.path(), "utf8").split("\r\n")).to.include.members(backupCodes);
    await portal.getByLabel("I have saved these codes").check();
    await press(portal, "Continue");
    await press(portal, "Skip");
    await press(portal, "Done");
    await sees(dapp, "Your wallet has a second factor");

    await press(dapp, "Withdraw");
    await sees(dapp, "Open the confirmation page");
    await checkLooks(dapp, "demo-waiting");
    const rejected = await inNewTab(dapp, "Open the confirmation page");
    await press(rejected, "Reject");
    await sees(rejected, "Nothing was approved");
    await sees(dapp, "The request was rejected");
    expect(await vault.balanceOf(playground.wallet)).to.equal(parseEther("10"));

    const sentByDapp = [];
    dapp.on("request", (request) => sentByDapp.push(request.postData() ?? ""));
    await press(dapp, "Withdraw");
    const page = await inNewTab(dapp, "Open the confirmation page");
    await sees(page, "0.25 ETH");
    const shown = await page.locator("main").innerText();
    for (const fact of [new URL(playground.dappUrl).origin, "Demo vault", "withdraw", playground.vault]) {
      expect(shown).to.include(fact);
    }
    if (process.env.CONFIRM_IMAGE) await page.locator(".narrow").screenshot({ path: process.env.CONFIRM_IMAGE });
    await enterCode(page, app.generate({ timestamp: now }));
    await sees(page, "Wait for the next one");
    now += 30_000;
    const code = app.generate({ timestamp: now });
    await enterCode(page, code);
    await sees(dapp, "Withdrew 0.25 ETH");
    expect(await vault.balanceOf(playground.wallet)).to.equal(parseEther("9.75"));
    expect(sentByDapp.join()).to.include("eth_sendTransaction").and.not.include(`"${code}"`);

    await follow(portal, "Approvals");
    await portal.getByText("withdraw on Demo vault").click();
    await sees(portal, "Authenticator app");
    await checkLooks(portal, "approvals");
  });

  it("has an admin who can sign in", async () => {
    const page = await openPage(`${playground.portalUrl}#/users`);
    await signInWithPassword(page, playground.admin);
    await page.getByRole("cell", { name: "Superadmin" }).waitFor();
  });
});
