import { expect } from "chai";
import { OPERATOR } from "../../relayer/core/admin/caller";
import { inviteUser } from "../../relayer/core/admin/invite";
import { actOnUser } from "../../relayer/core/admin/user-actions";
import { newOrganisation } from "../support/admin";
import {
  checkLooks,
  describeInBrowser,
  dialog,
  enterCode,
  follow,
  press,
  readTypedKey,
  sees,
  signInWithPassword,
} from "../support/browser";
import { bodyOf } from "../support/http";
import { useRelayer } from "../support/relayer";
import { PASSWORD, totpAt } from "../support/user";

describeInBrowser("the account pages", (openPage) => {
  const relayer = useRelayer({ sms: true, mail: true });
  const portal = (path = "") => `${relayer.config.http.publicUrl}/portal/#/${path}`;

  async function mailedLink(to) {
    await relayer.flushOutbox();
    return /http\S+/.exec(relayer.smtp.mails.findLast((mail) => mail.to === to).text)[0];
  }

  async function addNumber(scope, phone) {
    await scope.getByLabel("Phone number").fill(phone);
    await press(scope, "Send a code");
    await sees(scope, "A code is on its way");
    await enterCode(scope, relayer.sms.lastCode());
  }

  async function choosePassword(page, password) {
    await page.getByLabel("New password").fill(password);
    await page.keyboard.press("Enter");
  }

  it("lands an invitation, and forces the wizard on a role that requires a factor", async () => {
    const email = (await newOrganisation(relayer, { mfaRoles: ["user"] })).address();
    await inviteUser(relayer.services, OPERATOR, { email, firstName: "", lastName: "" }, true);
    const page = await openPage(await mailedLink(email));
    await sees(page, "Choose a password");
    await choosePassword(page, "short");
    await sees(page.getByRole("alert"), /at least/);
    await checkLooks(page, "set-password");
    await choosePassword(page, PASSWORD);

    await sees(page, "Your role requires a second factor");
    await page.goto(portal("wallets"));
    await page.waitForURL(/#\/setup$/);
    await page.reload();
    const secret = await readTypedKey(page);
    await checkLooks(page, "wizard-pair");
    await enterCode(page, totpAt(secret, relayer.now));
    await page.getByLabel("I have saved these codes").check();
    await checkLooks(page, "wizard-codes");
    await press(page, "Continue");
    await checkLooks(page, "wizard-phone");
    await addNumber(page, relayer.newPhone());
    await sees(page, "SMS to the number ending in");
    await checkLooks(page, "wizard-done");
    await press(page, "Done");
    await sees(page, "10 codes left");
    await checkLooks(page, "security");
  });

  it("signs in with a text instead, trusts the device, and stops trusting it", async () => {
    const alice = await (await (await relayer.passwordUser()).enrolTotp()).enrolSms();
    const page = await openPage(portal("devices"));
    await press(page, "Sign in with a wallet");
    await sees(page, "This browser has no wallet");
    await checkLooks(page, "sign-in");
    await signInWithPassword(page, alice);
    await press(page, "Send me a text instead");
    await sees(page, `ending in ${alice.phone.slice(-2)}`);
    await page.getByLabel("Trust this device").check();
    await checkLooks(page, "second-step");
    await enterCode(page, relayer.sms.lastCode());
    await sees(page, "Chrome on");
    await checkLooks(page, "devices");

    await press(page, "Sign out");
    await signInWithPassword(page, alice);
    await follow(page, "Devices");
    await page.getByRole("button", { name: "Stop trusting" }).click();
    await sees(page, "No device is trusted");
    await press(page, "Sign out");
    await signInWithPassword(page, alice);
    await sees(page, "One more step");
  });

  it("pairs another device, changes the number and renews the codes, after a step-up", async () => {
    const alice = await (await (await relayer.passwordUser()).enrolTotp()).enrolSms();
    const page = await openPage(portal());
    await signInWithPassword(page, alice);
    await page.locator("input[name=code]:focus").waitFor();
    await enterCode(page, alice.nextCode());
    await sees(page, "Second factors");
    relayer.advance(300_000);

    await press(page, "Pair another device");
    await enterCode(dialog(page, "Confirm that it is you"), alice.nextCode());
    const pairing = dialog(page, "Pair an authenticator");
    const secret = await readTypedKey(pairing);
    await checkLooks(page, "pair-another");
    await enterCode(pairing, totpAt(secret, relayer.now));
    await pairing.waitFor({ state: "detached" });

    const phone = relayer.newPhone();
    await press(page, "Change number");
    await addNumber(dialog(page, "Change your number"), phone);
    await dialog(page, "Change your number").waitFor({ state: "detached" });

    await press(page, "Get new codes");
    await press(dialog(page, "Get new backup codes?"), "Get new codes");
    const code = await page.locator(".codes li").first().innerText();

    await (await alice.signIn()).verify(code);
    await alice.verify(alice.nextCode(secret));
    const { factors } = bodyOf(await alice.get("/v1/factors"), 200);
    expect(factors.map(({ type }) => type)).to.have.members(["totp", "totp", "sms", "backup"]);
    expect(factors.find(({ type }) => type === "sms").label).to.include(phone.slice(-2));
  });

  it("signs up, confirms the address from another tab, and resets a forgotten password", async () => {
    const email = "newcomer@example.org";
    const page = await openPage(portal());
    await follow(page, "Create an account");
    await page.getByLabel("Email", { exact: true }).fill(email);
    await checkLooks(page, "sign-up");
    await choosePassword(page, PASSWORD);
    await follow(page, "Not now");
    await sees(page, "Two-factor authentication is off");
    await follow(page, "Profile");
    await sees(page, "Not confirmed");
    await checkLooks(page, "profile");

    const tab = await openPage(await mailedLink(email));
    await signInWithPassword(tab, { email, password: PASSWORD });
    await sees(tab, `${email} is confirmed`);

    await press(tab, "Sign out");
    await follow(tab, "Forgot your password?");
    await tab.getByLabel("Email", { exact: true }).fill(email);
    await checkLooks(tab, "forgot-password");
    await press(tab, "Send a link");
    await sees(tab, "Check your mail");
    await tab.goto(await mailedLink(email));
    await choosePassword(tab, "another long password");
    await sees(tab, "Set up two-factor authentication");

    await follow(page, "Wallets");
    await sees(page, "Your session has ended");
  });

  it("has a one-time password replaced before anything else", async () => {
    const { id, email } = await relayer.passwordUser();
    const { oneTimePassword } = await actOnUser(relayer.services, OPERATOR, "one_time_password", id);
    const page = await openPage(portal("devices"));
    await signInWithPassword(page, { email, password: oneTimePassword });
    await sees(page, "Change your password");
    await checkLooks(page, "new-password");
    await choosePassword(page, "another long password");
    await sees(page, "No device is trusted");
  });
});
