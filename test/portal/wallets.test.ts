import { expect } from "chai";
import { OPERATOR } from "../../relayer/core/admin/caller";
import { createEnrolmentToken } from "../../relayer/core/admin/tokens";
import {
  checkLooks,
  describeInBrowser,
  dialog,
  enterCode,
  follow,
  press,
  readTypedKey,
  sees,
} from "../support/browser";
import { fundedWallet } from "../support/chain";
import { bodyOf, expectProblem } from "../support/http";
import { useRelayer } from "../support/relayer";
import { totpAt } from "../support/user";

describeInBrowser("wallets, recovery and holds in the portal", (openPage) => {
  const relayer = useRelayer({ sms: true });
  let alice, selected, page;

  beforeEach(async () => {
    alice = await (await relayer.walletUser()).enrolTotp();
    selected = alice.wallet;
    page = await openPage(`${relayer.config.http.publicUrl}/portal/#/wallets`, { wallet: () => selected });
  });

  async function signIn() {
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.nextCode());
  }

  async function pair() {
    const secret = await readTypedKey(page);
    await enterCode(page, totpAt(secret, relayer.now));
    await press(page, "Done");
    await sees(page, "Second factors");
    return secret;
  }

  it("links and unlinks a wallet", async () => {
    await signIn();
    selected = await fundedWallet();
    await press(page, "Link a wallet");
    await press(page, "Sign and link");
    await sees(page, selected.address);
    await checkLooks(page, "wallets");
    await press(page.locator("section", { hasText: selected.address }), "Unlink");
    await press(dialog(page, "Unlink this wallet?"), "Unlink");
    await page.getByText(selected.address).waitFor({ state: "detached" });
    const { wallets } = bodyOf(await (await (await alice.signIn()).verify()).get("/v1/wallets"), 200);
    expect(wallets.map(({ address }) => address)).to.deep.equal([alice.wallet.address]);
  });

  it("names a recovery wallet on chain, and recovers with it", async () => {
    const recovery = await fundedWallet();
    await signIn();
    await press(page, "Name one");
    const mistyped = recovery.address.replace(/[a-f]/, (digit) => (digit === "a" ? "b" : "a"));
    await page.getByLabel("Recovery wallet", { exact: true }).fill(mistyped);
    await press(page, "Continue");
    await sees(page, "wrong checksum");
    await page.getByLabel("Recovery wallet", { exact: true }).fill(recovery.address);
    await press(page, "Continue");
    await sees(page, "It can also get your funds out if this server is gone");
    await checkLooks(page, "name-recovery");
    await enterCode(page, alice.nextCode());
    await press(page, "Send the transaction");
    await sees(page, recovery.address);
    expect(await relayer.authenticator.getRecoveryWallet(alice.wallet)).to.equal(recovery.address);

    await press(page, "Sign out");
    await follow(page, "Recover a wallet");
    await page.getByLabel("Wallet to recover").fill(alice.wallet.address);
    await checkLooks(page, "recover");
    selected = recovery;
    await press(page, "Sign with the recovery wallet");
    const secret = await pair();
    bodyOf(await (await alice.signIn()).approve(alice.nextCode(secret)), 201);
  });

  it("shows a hold before the second factor, and undoes it", async () => {
    await alice.enrolSms();
    const thief = await alice.again();
    await (await thief.verify(await thief.smsCode())).enrolTotp();

    await press(page, "Sign in with a wallet");
    await sees(page, "Your wallets are on hold until");
    await checkLooks(page, "hold");
    await press(page, "That was not me");
    await enterCode(dialog(page, "Undo the change"), alice.nextCode());
    await sees(page, "The change is undone");
    expectProblem(await thief.get("/v1/factors"), 401, "invalid_session");
    bodyOf(await (await alice.signIn()).approve(), 201);
  });

  it("enrols with an operator's token, and warns of the hold first", async () => {
    const { token } = await createEnrolmentToken(relayer.services, OPERATOR, await alice.accountId());
    await press(page, "Sign in with a wallet");
    await follow(page, "Use an enrolment token");
    await page.getByLabel("Enrolment token").fill(token);
    await checkLooks(page, "enrol");
    await press(page, "Continue");
    await sees(page, "This will put your wallets on hold");
    await pair();
    await follow(page, "Wallets");
    await sees(page, /^On hold until/);
    await checkLooks(page, "wallets-on-hold");
  });
});
