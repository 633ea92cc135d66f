import { expect } from "chai";
import { keccak256 } from "ethers";
import { createServer } from "node:http";
import { mock } from "node:test";
import { RelayerClient, TwoFactorError, wrapSigner } from "../../../sdk/client";
import { fundedWallet } from "../../support/chain";
import { failureOf, useDapp } from "../../support/dapp";
import { serveOnLoopback } from "../../support/loopback";
import { PASSWORD, totpAt } from "../../support/user";

describe("RelayerClient, with a real relayer", () => {
  const dapp = useDapp({ sms: true });
  let alice, client;

  beforeEach(async () => {
    alice = await dapp.newUser();
    client = new RelayerClient(`${dapp.url}/`);
    await client.signIn(alice.wallet, 31337n);
  });

  const approve = (code, calls = [{ to: dapp.vault.target, data: "0x12345678" }]) =>
    client.approve({ chainId: 31337n, primaryWallet: alice.wallet.address, code, calls });

  async function enrolTotp() {
    const { id, secret } = await client.addFactor({ type: "totp", nickname: "Tablet" });
    return { secret, ...(await client.confirmFactor(id, totpAt(secret, dapp.relayer.now))) };
  }

  async function enrolSms() {
    const { id } = await client.addFactor({ type: "sms", phone: dapp.relayer.newPhone() });
    await client.challengeFactor(id);
    return client.confirmFactor(id, await dapp.relayer.sms.lastCode());
  }

  it("reads the signer and chains", async () => {
    expect(await client.info()).to.deep.include({
      signer: dapp.relayer.signer.address,
      chains: [{ chainId: 31337, authenticator: dapp.authenticator }],
    });
  });

  it("verifies a session, and signs out", async () => {
    expect(await client.currentSession()).to.include({ level: "basic", enrolled: true, freshUntil: null });
    expect((await client.verify(alice.nextCode(), alice.totpId)).level).to.equal("verified");
    expect(await client.currentSession()).to.include({ provedWith: "totp", wallet: alice.wallet.address });

    const copy = new RelayerClient(dapp.url, { token: client.token });
    await client.signOut();
    expect(client.token).to.equal(undefined);
    expect(await failureOf(copy.currentSession())).to.include({ code: "invalid_session", status: 401 });
  });

  it("signs in with a password, and tells what the session owes", async () => {
    const { id, email } = await dapp.relayer.passwordUser();
    await dapp.relayer.onAccount(id, { passwordUse: "once" });
    expect(await client.signInWithPassword(email, PASSWORD)).to.include({ level: "basic", mustChangePassword: true });
    expect((await failureOf(client.listApprovals())).code).to.equal("password_change_required");
  });

  it("adds, lists and removes factors", async () => {
    await client.verify(alice.nextCode());
    const { backupCodes } = await client.addFactor({ type: "backup" });
    const tablet = await enrolTotp();
    expect(tablet).to.include({ nickname: "Tablet", state: "confirmed" });
    await client.removeFactor(tablet.id);
    await client.addFactor({ type: "sms", phone: dapp.relayer.newPhone() });

    const { factors, removed } = await client.listFactors();
    expect(factors.map(({ type, state, remaining }) => [type, state, remaining])).to.have.deep.members([
      ["totp", "confirmed", undefined],
      ["backup", "confirmed", backupCodes.length],
      ["sms", "pending", undefined],
    ]);
    expect(removed).to.deep.equal([]);
  });

  it("links, lists and unlinks wallets", async () => {
    const second = await fundedWallet();
    const addresses = async () => (await client.listWallets()).wallets.map(({ address }) => address);
    await client.verify(alice.nextCode());
    await client.linkWallet(second, 31337);
    expect(await addresses()).to.have.members([alice.wallet.address, second.address]);
    await client.unlinkWallet(second.address);
    expect(await addresses()).to.deep.equal([alice.wallet.address]);
  });

  it("pages through the history, newest first", async () => {
    const calls = ["0x01020304", "0x05060708", "0x090a0b0c"].map((data) => ({
      to: dapp.vault.target,
      data,
      value: 7n,
    }));
    const issued = await approve(alice.nextCode(), calls);
    const first = await client.listApprovals({ limit: 2 });
    const last = await client.listApprovals({ limit: 2, before: first.next });
    expect([first.approvals.length, last.next]).to.deep.equal([2, null]);
    expect([...first.approvals, ...last.approvals].map(({ nonce }) => nonce)).to.deep.equal(
      issued.map(({ nonce }) => nonce).reverse(),
    );
    expect(last.approvals[0]).to.include({ to: dapp.vault.target, value: "7", callHash: keccak256("0x01020304") });
  });

  it("shows a hold, and undoes it", async () => {
    await client.verify(alice.nextCode());
    const sms = await enrolSms();
    await client.signIn(alice.wallet, 31337);
    await client.challengeFactor(sms.id);
    await client.verify(await dapp.relayer.sms.lastCode());
    const { provisionalUntil } = await enrolTotp();

    const hold = { until: provisionalUntil };
    expect((await client.listWallets()).wallets[0].hold).to.deep.equal(hold);
    expect((await client.signIn(alice.wallet, 31337)).hold).to.deep.equal(hold);
    await client.undoHold(alice.nextCode());
    expect(client.token).to.equal(undefined);
    expect(await client.signIn(alice.wallet, 31337)).not.to.have.property("hold");
  });

  it("recovers with the recovery wallet, and approves with the new factor", async () => {
    const recovery = await fundedWallet();
    await dapp.relayer.authenticator.connect(wrapSigner(alice.wallet, alice.options)).setRecoveryWallet(recovery);
    await client.recover(recovery, 31337n, alice.wallet.address);
    const { secret } = await enrolTotp();
    const wrapped = wrapSigner(alice.wallet, { relayer: client, askForCode: () => alice.nextCode(secret) });
    await dapp.vault.connect(wrapped).withdraw(1n);
    expect(await dapp.vault.balanceOf(alice.wallet)).to.equal(99n);
  });

  it("has a code sent for a wrapper, where SMS may approve", async () => {
    await dapp.relayer.restart({ approvals: { factors: ["totp", "sms"] } });
    await client.verify(alice.nextCode());
    const { id } = await enrolSms();
    const askForCode = () => client.challengeFactor(id).then(() => dapp.relayer.sms.lastCode());
    await dapp.vault.connect(wrapSigner(alice.wallet, { relayer: client, askForCode })).withdraw(1n);
    expect(await dapp.vault.balanceOf(alice.wallet)).to.equal(99n);
  });

  it("throws the relayer's problem as a typed error that names the field", async () => {
    const error = await failureOf(approve(alice.nextCode(), [{ to: "nowhere", data: "0x" }]));
    expect(error).to.be.instanceOf(TwoFactorError);
    expect(error).to.include({ code: "invalid_request", status: 400, field: "calls[0].to" });
  });
});

describe("RelayerClient, with something that is no relayer", () => {
  let server, answer, client;

  before(async () => {
    server = await serveOnLoopback(() => createServer((_req, res) => answer(res)));
    client = new RelayerClient(`http://127.0.0.1:${server.port}`);
  });
  after(() => server.close());

  for (const [status, body] of [
    [200, "<!doctype html>"],
    [200, "null"],
    [502, "Bad gateway"],
    [404, '{"error":"Not found"}'],
  ]) {
    it(`calls ${status} ${body} a bad response`, async () => {
      answer = (res) => res.writeHead(status).end(body);
      expect(await failureOf(client.info())).to.include({ code: "bad_response", status });
    });
  }

  it("gives up on a server that does not answer", async () => {
    answer = () => undefined;
    expect((await failureOf(new RelayerClient(client.url, { timeoutMs: 20 }).info())).code).to.equal(
      "relayer_unreachable",
    );
  });

  it("has the wallet sign nothing but its own sign-in message", async () => {
    const wallet = await fundedWallet();
    const signatures = mock.method(wallet, "signMessage");
    const forAnother = `example.com wants you to sign in with your Ethereum account:\n0x${"1".repeat(40)}\n`;
    for (const message of ["Sell everything", forAnother, undefined]) {
      answer = (res) => res.end(JSON.stringify({ message }));
      expect((await failureOf(client.signIn(wallet, 1))).code).to.equal("bad_response");
    }
    expect(signatures.mock.callCount()).to.equal(0);
  });

  it("accepts no approvals but one for each call, with a trailer", async () => {
    const request = { chainId: 1, primaryWallet: "", code: "", calls: [{ to: "", data: "0x1234" }] };
    const approved = { data: "0x1234ff000132464131" };
    for (const approvals of [undefined, [], [null], [{ data: "0x1234" }], [approved, approved]]) {
      answer = (res) => res.end(JSON.stringify({ approvals }));
      expect((await failureOf(client.approve(request))).code).to.equal("bad_response");
    }
    answer = (res) => res.end(JSON.stringify({ approvals: [approved] }));
    expect(await client.approve(request)).to.deep.equal([approved]);
  });
});
