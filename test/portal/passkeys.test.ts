import { expect } from "chai";
import hre from "hardhat";
import { createServer } from "node:http";
import { checkLooks, describeInBrowser, dialog, enterCode, plugInAuthenticator, press, sees } from "../support/browser";
import { bodyOf, expectProblem } from "../support/http";
import { serveOnLoopback } from "../support/loopback";
import { makeRequest } from "../support/portal";
import { useRelayer } from "../support/relayer";

/** What the authenticator answers to these options, asked from whatever origin the page is on. */
function assertion(page, options) {
  return page.evaluate(async (options) => {
    const publicKey = PublicKeyCredential.parseRequestOptionsFromJSON(options);
    return (await navigator.credentials.get({ publicKey })).toJSON();
  }, options);
}

async function optionsFor(request) {
  return bodyOf(await request.onPage("passkey-challenge"), 200).options;
}

describeInBrowser("passkeys", (openPage) => {
  const relayer = useRelayer();
  let alice, page, portal;

  beforeEach(async () => {
    portal = `${relayer.config.http.publicUrl}/portal/`;
    alice = await (await relayer.walletUser()).enrolTotp();
    page = await openPage(portal, { wallet: alice.wallet });
    await plugInAuthenticator(page);
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.nextCode());
    await press(page, "Add a passkey");
    await page.getByLabel("Name (optional)").fill("Laptop");
    await press(page, "Create passkey");
    await page.getByRole("button", { name: "Remove Laptop" }).waitFor();
  });

  it("approves a withdrawal that lands on chain", async () => {
    const vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 100n });
    const request = await makeRequest(alice, { calls: [await vault.withdraw.populateTransaction(40n)] });
    await page.goto(request.url);
    await sees(page, "Confirm with a passkey");
    await checkLooks(page, "confirm-passkey");
    await press(page, "Confirm with a passkey");
    await sees(page, "Go back to the app");

    await alice.wallet.sendTransaction({ to: vault.target, data: (await request.answer()).approvals[0].data });
    expect(await vault.balanceOf(alice.wallet)).to.equal(60n);
    expect(bodyOf(await alice.get("/v1/approvals"), 200).approvals[0].factorType).to.equal("passkey");
  });

  it("signs in, also while wrong codes have the account waiting", async () => {
    for (let guess = 0; guess < 5; guess++) await alice.tryCode(alice.wrongCode());
    await press(page, "Sign out");
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.wrongCode());
    await sees(page, "Too many wrong codes. Wait 30 seconds");
    await press(page, "Verify with a passkey");
    await sees(page, "Second factors");
  });

  it("answers for the one request that was shown, once, and for nothing else", async () => {
    const [shown, twin] = [await makeRequest(alice), await makeRequest(alice)];
    const swapped = await makeRequest(alice, { calls: [{ to: alice.wallet.address, data: "0xdeadbeef" }] });
    const loginOptions = async () => bodyOf(await alice.post("/v1/sessions/passkey-challenge"), 200).options;
    const credential = await assertion(page, await optionsFor(shown));

    for (const other of [twin, swapped]) {
      await optionsFor(other);
      expectProblem(await other.onPage("confirm", { credential }), 403, "invalid_code");
    }
    const login = await assertion(page, await loginOptions());
    await optionsFor(swapped);
    expectProblem(await swapped.onPage("confirm", { credential: login }), 403, "invalid_code");
    expectProblem(await alice.post("/v1/sessions/verify", { credential }), 403, "invalid_code");

    bodyOf(await shown.onPage("confirm", { credential }), 204);
    expectProblem(await shown.onPage("confirm", { credential }), 409, "conflict");
  });

  it("refuses an answer that is stale, forged, or was given to another origin", async () => {
    const request = await makeRequest(alice);
    const refuses = async (credential) =>
      expectProblem(await request.onPage("confirm", { credential }), 403, "invalid_code");

    const stale = await assertion(page, await optionsFor(request));
    relayer.advance(300_000);
    await refuses(stale);

    const fresh = await assertion(page, await optionsFor(request));
    await refuses({ ...fresh, response: { ...fresh.response, signature: stale.response.signature } });
    await optionsFor(request);
    await refuses({ id: fresh.id });

    // Another port of the same host may use the same passkey, as a subdomain may. The origin gives it away.
    const site = await serveOnLoopback(() => createServer((_req, res) => res.end("<!doctype html>")));
    await page.goto(`http://localhost:${site.port}`);
    await site.close();
    await refuses(await assertion(page, await optionsFor(request)));
    expect((await request.answer()).state).to.equal("pending");
  });

  it("lets a user approve by passkey alone, which no code can then undo", async () => {
    await press(page, "Turn on");
    await press(dialog(page, "Approve with a passkey only?"), "Turn on");
    await sees(page, "No code approves a transaction");
    await checkLooks(page, "security-passkey-only");

    await alice.signIn();
    const request = await makeRequest(alice);
    for (const code of [alice.nextCode(), alice.backupCodes[0]]) {
      expectProblem(await request.confirm(code), 403, "invalid_code");
      expectProblem(await alice.approve(code), 403, "invalid_code");
    }
    relayer.advance(300_000);
    await alice.verify();
    expectProblem(await alice.put("/v1/account/passkey-only", { enabled: false }), 403, "verification_required");

    await page.goto(request.url);
    await sees(page, "Confirm with a passkey");
    expect(await page.locator("input").count()).to.equal(0);
    await checkLooks(page, "confirm-passkey-only");
    await press(page, "Confirm with a passkey");
    await sees(page, "Go back to the app");

    await page.goto(`${portal}#/security`);
    await press(page, "Turn off");
    await press(dialog(page, "Let codes approve again?"), "Turn off");
    await enterCode(page, alice.nextCode());
    await sees(page, "This change needs a factor that approves");
    await press(page, "Verify with a passkey");
    await sees(page, "Turn on");
  });

  it("can be an account's first factor, and is not registered twice", async () => {
    await press(page, "Add a passkey");
    await press(page, "Create passkey");
    await sees(page, "This device has a passkey for your account already");

    const bob = await relayer.walletUser();
    const phone = await openPage(portal, { wallet: bob.wallet });
    await plugInAuthenticator(phone);
    await press(phone, "Sign in with a wallet");
    await press(phone, "Use a passkey instead");
    await press(phone, "Create passkey");
    await sees(phone, "Save your backup codes");
    const { factors } = bodyOf(await bob.get("/v1/factors"), 200);
    expect(factors.map(({ type }) => type)).to.have.members(["passkey", "backup"]);
  });
});
