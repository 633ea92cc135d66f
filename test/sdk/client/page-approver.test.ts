import { expect } from "chai";
import hre from "hardhat";
import { RelayerClient, wrapProvider, wrapSigner } from "../../../sdk/client";
import { failureOf, runExample } from "../../support/dapp";
import { bodyOf, expectProblem } from "../../support/http";
import { InjectedWallet } from "../../support/injected-wallet";
import { useRelayer } from "../../support/relayer";

describe("the client's confirmOnPage", () => {
  const relayer = useRelayer();
  let alice, vault;
  beforeEach(async () => {
    alice = await (await relayer.walletUser()).enrolTotp();
    vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 100n });
  });

  function onPage(url, action, body) {
    const headers = { origin: new URL(url).origin };
    return relayer.request("POST", `/v1/confirmations/${action}`, {
      headers,
      body: { token: url.split("token=")[1], ...body },
    });
  }
  const confirm = async ({ url }) => bodyOf(await onPage(url, "confirm", { code: alice.nextCode() }), 204);

  function withdraw(confirmOnPage, fetch = undefined) {
    const client = new RelayerClient(relayer.url, { fetch });
    return vault.connect(wrapSigner(alice.wallet, { relayer: client, confirmOnPage })).withdraw(40n);
  }

  /** A `fetch` whose JSON replies pass through `change`. */
  function tampering(change) {
    return async (url, init) => {
      const reply = await fetch(url, init);
      return new Response(change(await reply.text()) || null, reply);
    };
  }

  it("runs the documented example: one page for the estimate and the transaction, closed at the end", async () => {
    const shown = [];
    const showLink = (url) => {
      shown.push("shown");
      confirm({ url });
    };
    const hideLink = () => shown.push("hidden");
    const names = { signer: alice.wallet, relayerUrl: relayer.url, vault, amount: 40n, showLink, hideLink };
    await runExample("reference/sdk.md", "confirm-on-page.js", names);
    expect(shown).to.deep.equal(["shown", "hidden"]);
    expect(await vault.balanceOf(alice.wallet)).to.equal(60n);
  });

  it("reports a rejection as a wallet would", async () => {
    const wallet = new InjectedWallet(alice.wallet.address);
    const confirmOnPage = ({ url }) => onPage(url, "reject");
    const provider = wrapProvider(wallet, { relayer: relayer.url, signInWith: alice.wallet, confirmOnPage });
    const params = [{ ...(await vault.withdraw.populateTransaction(40n)), from: alice.wallet.address }];
    expect(await failureOf(provider.request({ method: "eth_sendTransaction", params }))).to.include({ code: 4001 });
    expect(wallet.paramsOf("eth_sendTransaction")).to.deep.equal([]);
  });

  it("withdraws the request when the dapp cancels, or fails to show it", async () => {
    const broken = new Error("No dialog");
    const ways = [
      [({ cancel }) => cancel(), { code: "cancelled" }],
      [() => Promise.reject(broken), { message: broken.message }],
    ];
    for (const [end, expected] of ways) {
      let prompt;
      expect(await failureOf(withdraw((given) => end((prompt = given))))).to.include(expected);
      expectProblem(await onPage(prompt.url, "view"), 404, "not_found");
    }
  });

  it("gives up when the request expires", async () => {
    expect(await failureOf(withdraw(() => relayer.advance(600_000)))).to.include({ code: "request_expired" });
  });

  it("sits out a poll that fails", async () => {
    let failures = 1;
    const flaky = (url, init) =>
      /approval-requests\//.test(url) && failures-- > 0 ? Promise.reject(new Error("Offline")) : fetch(url, init);
    await withdraw(confirm, flaky);
    expect(await vault.balanceOf(alice.wallet)).to.equal(60n);
  });

  it("takes neither another call nor a script for a page from the relayer", async () => {
    const [asked, other] = [40n, 100n].map((amount) => vault.interface.encodeFunctionData("withdraw", [amount]));
    const changes = [
      (text) => text.replace(asked, other),
      (text) => text.replace('"url":"http:', '"url":"javascript:'),
    ];
    for (const change of changes) {
      expect(await failureOf(withdraw(confirm, tampering(change)))).to.include({ code: "bad_response" });
    }
    expect(await vault.balanceOf(alice.wallet)).to.equal(100n);
  });

  it("is not mixed with askForCode", () => {
    const options = { relayer: relayer.url, askForCode: () => "", confirmOnPage: () => {} };
    expect(() => wrapSigner(alice.wallet, options)).to.throw(TypeError, "confirmOnPage");
  });
});
