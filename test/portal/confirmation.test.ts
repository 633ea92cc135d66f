import { expect } from "chai";
import { Interface, MaxUint256, parseEther, Wallet } from "ethers";
import express from "express";
import { createServer } from "node:http";
import { WARNINGS } from "../../relayer/core/approvals/decoding/warnings";
import { checkLooks, describeInBrowser, enterCode, press, sees } from "../support/browser";
import { encode, multiSend, safeTransaction } from "../support/calls";
import { bodyOf } from "../support/http";
import { serveOnLoopback } from "../support/loopback";
import { makeRequest } from "../support/portal";
import { readQr } from "../support/qr";
import { useRelayer } from "../support/relayer";
import { SimulatingChain } from "../support/simulating-chain";

const abi = new Interface(["function approve(address, uint256)", "function pay(string memo, uint256 amount)"]);
const [shop, token, stranger] = [1, 2, 3].map(() => Wallet.createRandom().address);

describeInBrowser("the confirmation page", (openPage) => {
  let dapp;
  before(async () => {
    const site = await serveOnLoopback(() =>
      createServer((_req, res) => res.end("<!doctype html><title>Dapp</title>")),
    );
    dapp = { ...site, origin: `http://localhost:${site.port}` };
  });
  after(() => dapp.close());
  const contracts = [
    { address: shop, name: "Shop", abi: [abi.format()[1]], units: { "pay.amount": { symbol: "USDC", decimals: 6 } } },
  ];
  const relayer = useRelayer({
    sms: true,
    config: ({ chain }) => ({ http: { allowedOrigins: [dapp.origin] }, chains: [{ ...chain, contracts }] }),
  });
  const payment = { to: shop, data: abi.encodeFunctionData("pay", ["<b>Rent</b>", 12_500_000]) };
  let alice;
  beforeEach(async () => {
    alice = await (await relayer.walletUser()).enrolTotp();
  });

  it("confirms on a phone that has only scanned the QR code, by keyboard alone", async () => {
    const calls = [{ ...payment, value: String(parseEther("1.5")) }];
    const request = await makeRequest(alice, { origin: dapp.origin, calls });
    const page = await openPage(readQr(request.qr));
    await sees(page, "12.5 USDC");
    const shown = await page.locator("main").innerText();
    for (const fact of [dapp.origin, "Local test chain", alice.wallet.address, shop, "1.5 ETH", '"<b>Rent</b>"']) {
      expect(shown).to.include(fact);
    }
    expect(await page.locator(".notice:not(.info)").count()).to.equal(0);
    await sees(page, "this chain's node does not offer simulation");
    await checkLooks(page, "confirm");

    for (const key of ["Tab", "Tab", ...alice.wrongCode(), "Enter"]) await page.keyboard.press(key);
    await sees(page.getByRole("alert"), "That code is wrong or has expired");
    for (const key of [...alice.nextCode(), "Enter"]) await page.keyboard.press(key);
    await sees(page, "Go back to the app");
    await checkLooks(page, "confirmed");
    expect((await request.answer()).approvals[0].data).to.include(payment.data);
  });

  it("warns of an unlimited allowance, of what it cannot decode, of another sender and of a missing origin", async () => {
    const calls = [
      { to: token, data: abi.encodeFunctionData("approve", [stranger, MaxUint256]) },
      { ...payment, data: `${payment.data}00`, caller: stranger },
    ];
    const request = await makeRequest(alice, { calls });
    const page = await openPage(request.url);
    await sees(page, "No website is named");
    await sees(page.getByRole("region", { name: "Call 1 of 2" }), "Unlimited allowance");
    const second = page.getByRole("region", { name: "Call 2 of 2" });
    await sees(second, "This call cannot be decoded");
    expect(await second.innerText())
      .to.include("Not your wallet")
      .and.not.include("USDC");
    await checkLooks(page, "confirm-warnings");

    await press(page, "Reject");
    await sees(page, "Nothing was approved");
    await checkLooks(page, "rejected");
    expect((await request.answer()).state).to.equal("rejected");
  });

  it("does not vouch for a listed origin, which a thief can send too", async () => {
    const page = await openPage((await makeRequest(await alice.again(), { origin: dapp.origin })).url);
    await sees(page, `It claims to come from ${dapp.origin}, which this page cannot verify`);
    await sees(page, "If someone sent you this link, reject it");
    expect((await page.locator("main").innerText()).split(dapp.origin)).to.have.length(2);
  });

  it("has words for every warning, and folds none away", async () => {
    const risky = [
      encode("approve(address,uint256)", stranger, MaxUint256),
      encode("setApprovalForAll(address,bool)", stranger, true),
      ...[
        "setGuard",
        "addApprover",
        "setFallbackHandler",
        "enableModule",
        "transferOwnership",
        "setRecoveryWallet",
      ].map((name) => encode(`${name}(address)`, stranger)),
      encode("addOwnerWithThreshold(address,uint256)", stranger, 1),
      encode("changeThreshold(uint256)", 1),
      encode("signMessage(bytes)", "0x01"),
      encode("removeRecoveryWallet()"),
    ];
    const batch = multiSend([...risky.map((data) => ({ to: token, data })), ...Array(40).fill({ to: stranger })]);
    const data = safeTransaction({ to: stranger, data: batch, operation: 1, gasPrice: 1n });
    const page = await openPage((await makeRequest(alice, { calls: [{ to: token, data }] })).url);
    await sees(page, "Not every call is shown");
    const shown = page.getByRole("region", { name: "Call" }).locator(".notice-title").filter({ visible: true });
    // All but the one about a token's symbol.
    expect(new Set(await shown.allInnerTexts()).size).to.equal(WARNINGS.length - 1);
  });

  it("names a site that the operator has not listed, and shows another link as a new request", async () => {
    const page = await openPage((await makeRequest(alice, { origin: dapp.origin })).url);
    await page.getByLabel("Code from").fill("123");
    await page.goto((await makeRequest(alice, { origin: "https://elsewhere.example" })).url);
    await sees(page, "This site is not on the operator's list");
    await sees(page, "https://elsewhere.example");
    expect(await page.getByLabel("Code from").inputValue()).to.equal("");
  });

  it("says so when a request expired while it was open, or its link is cut short", async () => {
    const { url } = await makeRequest(alice);
    const page = await openPage(url);
    await press(page, "Use a backup code");
    relayer.advance(600_000);
    await enterCode(page, alice.backupCodes[0]);
    await sees(page, "This request is no longer open");
    await checkLooks(page, "expired");
    await sees(await openPage(url.split("?")[0]), "This request is no longer open");
  });

  it("cannot be framed or answered by the dapp's own page", async () => {
    const request = await makeRequest(alice, { origin: dapp.origin });
    const page = await openPage(dapp.origin, { expectsViolations: true });
    const body = JSON.stringify({ token: request.token, code: alice.nextCode() });
    const target = `${new URL(request.url).origin}/v1/confirmations/confirm`;
    const status = await page.evaluate(
      async ([url, body]) => (await fetch(url, { method: "POST", body })).status,
      [target, body],
    );
    expect(status).to.equal(403);
    expect((await request.answer()).state).to.equal("pending");

    await page.setContent(`<iframe src="${request.url}"></iframe>`);
    expect(page.frames()[1].url()).to.match(/^chrome-error:/);
  });

  it("offers a text message only where the operator lets one approve", async () => {
    await alice.enrolSms();
    const request = await makeRequest(alice);
    const page = await openPage(request.url);
    await sees(page, "Use a backup code");
    expect(await page.getByText("Send me a text").count()).to.equal(0);

    await relayer.restart({ approvals: { factors: ["totp", "sms"] } });
    await page.reload();
    await press(page, "Send me a text instead");
    await sees(page, "A code is on its way");
    await enterCode(page, relayer.sms.lastCode());
    await sees(page, "Go back to the app");
    expect(bodyOf(await alice.get("/v1/approvals"), 200).approvals[0].factorType).to.equal("sms");
  });
});

describeInBrowser("the confirmation page, on a chain that simulates", (openPage) => {
  const relayer = useRelayer();
  let chain;
  before(async () => (chain = await SimulatingChain.start()));
  after(() => chain.close());

  it("shows a Safe's batch in sentences, and what leaves the Safe", async () => {
    const authenticator = await chain.deploy("TwoFactorAuthentication", chain.owner, [relayer.signer]);
    const alice = await (await relayer.walletUser()).enrolTotp();
    const { safe, multiSend: batcher } = await chain.deploySafe("1.4.1", alice.wallet.address);
    await chain.fund(safe, parseEther("2"));
    const dollar = await chain.deploy("FeeToken", safe, 0);
    const contracts = [{ address: dollar.target, name: "Test dollar", token: { symbol: "USD", decimals: 2 } }];
    const settings = { chainId: 31337, rpcUrl: chain.rpcUrl, authenticator: authenticator.target, safeGuard: shop };
    await relayer.restart({ chains: [{ ...settings, contracts }] });

    const batch = multiSend([
      { to: dollar.target, data: encode("transfer(address,uint256)", stranger, 125_000) },
      { to: dollar.target, data: encode("approve(address,uint256)", stranger, MaxUint256) },
      { to: alice.wallet.address, value: parseEther("0.5") },
    ]);
    const calls = [{ to: shop, caller: safe, data: safeTransaction({ to: batcher, data: batch, operation: 1 }) }];
    const page = await openPage((await makeRequest(alice, { calls, origin: relayer.config.http.publicUrl })).url);
    await sees(page, `Send 1250 USD (${dollar.target}) to ${stranger}`);
    await sees(page, "Unlimited allowance");
    const transfers = await page
      .getByRole("region", { name: "What changes hands" })
      .getByRole("listitem")
      .allInnerTexts();
    expect(transfers.map((text) => text.split(/\n+/))).to.have.deep.members([
      ["Leaves the Safe", `1250 USD (${dollar.target})`, `From ${safe} to ${stranger}`],
      ["Leaves the Safe", "0.5 ETH", `From ${safe} to your wallet`],
    ]);
    await checkLooks(page, "confirm-safe");
    await enterCode(page, alice.nextCode());
    await sees(page, "Go back to the app");
  });
});

describeInBrowser("the portal under a path prefix", (openPage) => {
  const relayer = useRelayer({
    config: ({ server }) => ({ http: { publicUrl: `http://localhost:${server.port}/auth/2fa` } }),
  });

  it("loads, signs in and confirms", async () => {
    relayer.app = express().use("/auth/2fa", relayer.app);
    relayer.url += "/auth/2fa";
    const alice = await (await relayer.walletUser()).enrolTotp();
    const page = await openPage(`${relayer.config.http.publicUrl}/portal#/approvals`, { wallet: alice.wallet });
    await press(page, "Sign in with a wallet");
    await enterCode(page, alice.nextCode());
    await sees(page, "Nothing has been approved yet");
    await page.goto((await makeRequest(alice)).url);
    await enterCode(page, alice.nextCode());
    await sees(page, "Go back to the app");
  });
});
