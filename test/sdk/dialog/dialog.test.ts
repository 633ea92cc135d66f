import { expect } from "chai";
import { transact } from "../../../relayer/core/context";
import { docExamples } from "../../../scripts/support/doc-examples";
import { checkLooks, describeInBrowser, dialog, enterCode, press, sees } from "../../support/browser";
import { bundle, EXAMPLE_NAMES, useSite } from "../../support/front-end";
import { bodyOf } from "../../support/http";
import { readQr } from "../../support/qr";
import { SoftwarePasskey } from "../../support/software-passkey";

/** A button that sends `window.calls` as one batch, and writes how that ended into the page's title. */
const HARNESS = `${EXAMPLE_NAMES}
  import { createDialog } from "@only2fa/sdk/dialog";
  import { twoFactor } from "@only2fa/sdk/viem";
  const button = Object.assign(document.createElement("button"), { textContent: "Send" });
  button.onclick = () => {
    const { amounts = [1], describe, pageOnly, value } = window.wanted;
    const dialog = createDialog({ pageOnly, describe: () => describe });
    const needsApproval = () => (value ? true : undefined);
    const client = walletClient.extend(twoFactor({ relayer: relayerUrl, dialog, needsApproval }));
    const calls = amounts.map((amount) => ({ to: address, abi, functionName: "withdraw", args: [BigInt(amount)] }));
    if (value) calls.push({ to: address, abi, functionName: "deposit", value: BigInt(value) });
    window.outcome = client.sendCalls({ calls }).then(() => "sent", (error) => error.code ?? error.message);
  };
  document.querySelector("#app").append(button);
`;

describeInBrowser("the ready dialog", (openPage) => {
  const site = useSite(openPage, { sms: true });
  let harness, alice, relayer, page, wallet, box;

  before(async () => (harness = await bundle(HARNESS)));
  beforeEach(async () => {
    ({ relayer } = site.dapp);
    alice = await site.dapp.newUser({ unlocked: true });
  });

  async function send(wanted = {}, user = alice) {
    ({ page, wallet } = await site.open(user, harness));
    box = dialog(page, "Two-factor approval");
    await page.evaluate((given) => (globalThis.wanted = given), wanted);
    await page.getByRole("button", { name: "Send" }).press("Enter");
    await box.waitFor();
  }
  const outcome = async () => [await page.evaluate("window.outcome"), await site.dapp.vault.balanceOf(alice.wallet)];
  const focused = () => page.evaluate("(document.activeElement.shadowRoot ?? document).activeElement.innerText");
  const linkToPage = () => box.getByRole("link", { name: "Open the page" }).getAttribute("href");

  async function look(name) {
    await checkLooks(page, `dialog-${name}`);
    await page.setViewportSize({ width: 320, height: 568 });
    expect(await box.evaluate((shown) => shown.scrollWidth - shown.clientWidth), "sideways scroll").to.equal(0);
  }

  function onPage(url, action, fields) {
    const body = { token: url.split("token=")[1], ...fields };
    return relayer.request("POST", `/v1/confirmations/${action}`, { headers: { origin: new URL(url).origin }, body });
  }

  it("runs the guide's example by keyboard alone, through a wrong code", async () => {
    const example = docExamples("guides/front-end.md").get("viem.js");
    ({ page } = await site.open(alice, await bundle(`${EXAMPLE_NAMES}${example}; document.body.append("Done");`)));
    box = dialog(page, "Two-factor approval");
    await sees(box, "withdraw(amount: 1)");
    await sees(box, site.dapp.vault.target);
    await look("code");
    await page.keyboard.type(`${alice.wrongCode()}\n`);
    await sees(box.getByRole("alert"), "That code is wrong or has expired.");
    await look("wrong");
    await page.keyboard.type(`${alice.nextCode()}\n`);
    await sees(page, "Done");
    expect([await box.count(), await site.dapp.vault.balanceOf(alice.wallet)]).to.deep.equal([0, 99n]);
  });

  it("shows a whole batch with its value, and approves it with one code", async () => {
    await send({ amounts: [1, 2], value: "1500000000000000001" });
    await sees(box, "these 3 calls");
    const shown = await box.locator("li strong").allInnerTexts();
    expect(shown).to.deep.equal(["withdraw(amount: 1)", "withdraw(amount: 2)", "deposit()"]);
    await sees(box, "Sends 1.500000000000000001 ETH");
    await look("batch");
    await enterCode(box, alice.nextCode());
    expect(await outcome()).to.deep.equal(["sent", 1500000000000000098n]);
  });

  it("cancels on Escape and gives the focus back; a dapp's words stay text, and its styles apply", async () => {
    await send({ describe: "<b>Take</b> 1 wei" });
    await sees(box, "<b>Take</b> 1 wei");
    await page.evaluate(`{
      const sheet = new CSSStyleSheet();
      sheet.replaceSync("html { --only2fa-accent: rgb(1, 2, 3) } only2fa-dialog::part(title) { color: rgb(4, 5, 6) }");
      document.adoptedStyleSheets = [sheet];
    }`);
    const styleOf = (role, name) =>
      box.getByRole(role, { name }).evaluate((shown) => ({ ...globalThis.getComputedStyle(shown) }));
    expect(await styleOf("button", "Approve")).to.include({ backgroundColor: "rgb(1, 2, 3)" });
    expect(await styleOf("heading")).to.include({ color: "rgb(4, 5, 6)" });
    await page.keyboard.press("Escape");
    expect([...(await outcome()), await focused()]).to.deep.equal(["cancelled", 100n, "Send"]);
  });

  it("says how long to wait and when that is over, and takes a backup code meanwhile", async () => {
    for (let guess = 0; guess < 5; guess++) await alice.approve(alice.wrongCode());
    await send();
    await page.clock.install();
    await enterCode(box, alice.wrongCode());
    await sees(box, "Too many wrong codes. Try again in 30 seconds.");
    await look("wait");
    await page.clock.fastForward(30_000);
    await sees(box, "You can try again now.");
    await press(box, "Use a backup code");
    expect(await box.getByLabel("Backup code").getAttribute("inputmode")).to.equal("text");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.type(`${alice.backupCodes[0]}\n`);
    expect(await outcome()).to.deep.equal(["sent", 99n]);
  });

  it("sits out an outage of the relayer, and signs in again when the session has ended", async () => {
    await send();
    await page.route("**/v1/approvals", (route) => route.abort(), { times: 1 });
    await enterCode(box, "123456");
    await sees(box, "cannot be reached");
    await transact(relayer.services, ({ db }) => db.deleteFrom("sessions").execute());
    await enterCode(box, alice.nextCode());
    expect(await outcome()).to.deep.equal(["sent", 99n]);
    expect(wallet.paramsOf("personal_sign")).to.have.length(2);
  });

  it("tells of a hold without asking for a code", async () => {
    await relayer.onAccount(await alice.accountId(), { holdUntil: Date.UTC(2099, 5, 15, 12) });
    await send();
    await sees(box, /on hold until 1\d June 2099/);
    expect([await box.getByRole("textbox").count(), await focused()]).to.deep.equal([0, "Close"]);
    await look("hold");
    await page.keyboard.press("Enter");
    expect(await outcome()).to.deep.equal(["wallet_on_hold", 100n]);
  });

  it("leads a wallet that has no factor to the portal", async () => {
    const wallet = site.dapp.unlocked.pop();
    await site.dapp.vault.connect(wallet).deposit({ value: 1n });
    await send({}, { wallet });
    await sees(box, "Set up two-factor authentication");
    const link = await box.getByRole("link", { name: "Open your account" }).getAttribute("href");
    expect(link).to.equal(`${relayer.config.http.publicUrl}/portal/`);
    await press(box, "Close");
    expect(await page.evaluate("window.outcome")).to.equal("not_enrolled");
  });

  it("sends a code to a phone that may approve", async () => {
    await relayer.restart({ approvals: { factors: ["totp", "sms"] } });
    await alice.enrolSms();
    await send();
    await box.getByRole("button", { name: /^Text / }).click();
    await sees(box, "A code is on its way");
    await enterCode(box, relayer.sms.lastCode());
    expect(await outcome()).to.deep.equal(["sent", 99n]);
  });

  it("leads to the relayer's page for a passkey, and back, which withdraws the request", async () => {
    const passkey = await SoftwarePasskey.enrol(alice);
    await send({ amounts: [1, 2] });
    await press(box, "Use a passkey");
    const withdrawn = await linkToPage();
    await press(box, "Enter a code instead");
    await press(box, "Use a passkey");
    const url = await linkToPage();
    expect((await onPage(withdrawn, "view")).status).to.equal(404);
    expect(readQr(await box.getByRole("img").getAttribute("src"))).to.equal(url);
    await look("page");
    expect(bodyOf(await onPage(url, "view"), 200).calls).to.have.length(2);
    const { options } = bodyOf(await onPage(url, "passkey-challenge"), 200);
    bodyOf(await onPage(url, "confirm", { credential: passkey.get(options) }), 204);
    expect(await outcome()).to.deep.equal(["sent", 97n]);
  });

  it("has no field for a code with pageOnly, and closes when the request is rejected", async () => {
    await send({ pageOnly: true });
    const url = await linkToPage();
    expect(await box.getByRole("button").allInnerTexts()).to.deep.equal(["Cancel"]);
    await onPage(url, "reject");
    expect([...(await outcome()), await box.count()]).to.deep.equal(["cancelled", 100n, 0]);
  });

  it("goes on to the page where the operator requires it", async () => {
    const contracts = [
      {
        address: site.dapp.vault.target,
        name: "Vault",
        abi: ["function withdraw(uint256)"],
        requireConfirmation: true,
      },
    ];
    await relayer.restart({ chains: [{ ...relayer.chain, contracts }] });
    await send();
    const code = alice.nextCode();
    await enterCode(box, code);
    bodyOf(await onPage(await linkToPage(), "confirm", { code }), 204);
    expect(await outcome()).to.deep.equal(["sent", 99n]);
  });
});
