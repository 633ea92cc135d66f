import { expect } from "chai";
import hre from "hardhat";
import { bodyOf, expectProblem } from "../../../../support/http";
import { makeRequest, tryRequest } from "../../../../support/portal";
import { readQr } from "../../../../support/qr";
import { useRelayer } from "../../../../support/relayer";

const DAPP = "https://app.example.com";

describe("approval requests", () => {
  const relayer = useRelayer({ sms: true, config: { http: { allowedOrigins: [DAPP] } } });
  let alice;
  beforeEach(async () => {
    alice = await (await relayer.walletUser()).enrolTotp();
  });

  it("give the dapp calldata that works once, after a code on the page", async () => {
    const vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], alice.wallet);
    await vault.deposit({ value: 100n });
    const request = await makeRequest(alice, { calls: [await vault.withdraw.populateTransaction(40n)] });
    expect(request.url).to.equal(`${relayer.config.http.publicUrl}/portal/#/confirm?token=${request.token}`);
    expect(readQr(request.qr)).to.equal(request.url);
    expect(await request.answer()).to.deep.equal({ state: "pending", expiresAt: request.expiresAt });

    bodyOf(await request.confirm(), 204);
    const { state, approvals } = await request.answer();
    expect(state).to.equal("confirmed");
    expect((await request.answer()).approvals).to.deep.equal(approvals);
    const send = () => alice.wallet.sendTransaction({ to: vault.target, data: approvals[0].data });
    await send();
    expect(await vault.balanceOf(alice.wallet)).to.equal(60n);
    await expect(send()).to.be.revertedWithCustomError(vault, "TwoFactorApprovalUsed");
  });

  it("give the calldata to the session that asked, and to neither the link nor another session", async () => {
    const request = await makeRequest(alice);
    bodyOf(await request.confirm(), 204);
    const { data } = (await request.answer()).approvals[0];
    expect(JSON.stringify(await request.view())).not.to.include(data.slice(10, 74));
    for (const other of [await (await alice.again()).verify(), await relayer.walletUser()]) {
      expectProblem(await other.get(request.path), 404, "not_found");
      expectProblem(await other.delete(request.path), 404, "not_found");
    }
    expectProblem(await relayer.request("GET", request.path, { token: request.token }), 401, "invalid_session");
  });

  it("raise no session's level", async () => {
    const dapp = await alice.again();
    bodyOf(await (await makeRequest(dapp)).confirm(), 204);
    expect(bodyOf(await dapp.get("/v1/sessions/current"), 200)).to.include({ level: "basic", freshUntil: null });
  });

  it("cannot be changed", async () => {
    const request = await makeRequest(alice);
    const calls = [{ to: alice.wallet.address, data: "0xdeadbeef" }];
    for (const change of [alice.put, alice.patch, alice.post]) {
      expectProblem(await change(request.path, { calls }), 404, "not_found");
    }
    bodyOf(await request.onPage("confirm", { code: alice.nextCode(), calls }), 204);
    expect((await request.answer()).approvals[0].data).to.match(/^0x12345678/);
  });

  it("are confirmed once, however many good proofs race, and the losers stay unspent", async () => {
    const request = await makeRequest(alice);
    const replies = await Promise.all(alice.backupCodes.map((code) => request.confirm(code)));
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([204, ...Array(9).fill(409)]);
    expect(bodyOf(await alice.get("/v1/approvals"), 200).approvals).to.have.length(1);
    expect(bodyOf(await alice.get("/v1/factors"), 200).factors.at(-1).remaining).to.equal(9);
  });

  it("take a code once between them", async () => {
    const requests = await Promise.all([1, 2, 3].map(() => makeRequest(alice)));
    const code = alice.nextCode();
    const replies = await Promise.all(requests.map((request) => request.confirm(code)));
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([204, 403, 403]);
  });

  it("keep their first answer, and cost no code afterwards", async () => {
    const [rejected, confirmed, withdrawn] = await Promise.all([1, 2, 3].map(() => makeRequest(alice)));
    const code = alice.nextCode();
    bodyOf(await rejected.onPage("reject"), 204);
    expectProblem(await rejected.confirm(code), 409, "conflict");
    expect(await rejected.answer())
      .to.have.keys("state", "expiresAt")
      .and.include({ state: "rejected" });
    bodyOf(await alice.delete(withdrawn.path), 204);
    expectProblem(await withdrawn.confirm(code), 404, "not_found");

    bodyOf(await confirmed.confirm(code), 204);
    expectProblem(await confirmed.onPage("reject"), 409, "conflict");
    expectProblem(await alice.delete(confirmed.path), 409, "conflict");
  });

  it("expire, but can be collected for as long as their approvals last", async () => {
    const [late, never] = [await makeRequest(alice), await makeRequest(alice)];
    relayer.advance(599_000);
    expect((await late.view()).secondsLeft).to.equal(1);
    bodyOf(await late.confirm(alice.backupCodes[0]), 204);
    relayer.advance(1000);
    expectProblem(await never.confirm(alice.backupCodes[1]), 404, "not_found");
    expectProblem(await alice.get(never.path), 404, "not_found");

    await relayer.restart();
    relayer.advance(298_000);
    expect((await late.answer()).approvals).to.have.length(1);
    relayer.advance(1000);
    expectProblem(await alice.get(late.path), 404, "not_found");
  });

  it("end with the session that made them", async () => {
    const request = await makeRequest(alice);
    bodyOf(await alice.delete("/v1/sessions/current"), 204);
    expectProblem(await request.confirm(), 404, "not_found");
  });

  it("share the account's count of wrong codes", async () => {
    const request = await makeRequest(alice);
    for (let guess = 0; guess < 4; guess++) {
      expectProblem(await (await makeRequest(alice)).confirm(alice.wrongCode()), 403, "invalid_code");
    }
    expectProblem(await alice.tryCode(alice.wrongCode()), 403, "invalid_code");
    expectProblem(await request.confirm(alice.wrongCode()), 429, "too_many_attempts");
    bodyOf(await request.confirm(alice.backupCodes[0]), 204);
  });

  it("are refused by a hold that began after they were made", async () => {
    await alice.enrolSms();
    const request = await makeRequest(alice);
    const thief = await alice.again();
    await (await thief.verify(await thief.smsCode())).enrolTotp();
    expectProblem(await request.confirm(thief.nextCode()), 403, "wallet_on_hold");
    expectProblem(await tryRequest(thief), 403, "wallet_on_hold");
  });

  it("neither send nor take a code that may not approve", async () => {
    await alice.enrolSms();
    const request = await makeRequest(alice);
    expect((await request.view()).factors.map(({ type }) => type)).to.deep.equal(["totp", "backup"]);
    expectProblem(await request.onPage("challenge", { factorId: alice.smsId }), 404, "not_found");
    expectProblem(await request.confirm(await alice.smsCode()), 403, "invalid_code");
    expectProblem(await request.onPage("passkey-challenge"), 403, "not_enrolled");
  });

  it("are refused at once where an approval would be", async () => {
    const bob = await relayer.walletUser();
    expectProblem(await tryRequest(bob), 403, "not_enrolled");
    expectProblem(await tryRequest(alice, { primaryWallet: bob.wallet.address }), 403, "wallet_not_linked");
    expectProblem(await tryRequest(alice, { chainId: 5 }), 400, "unknown_chain");
    for (const fields of [{ ttlSeconds: 3601 }, { calls: [] }]) {
      expectProblem(await tryRequest(alice, fields), 400, "invalid_request");
    }
  });

  it("are answered from the portal's origin only", async () => {
    const request = await makeRequest(alice, { origin: DAPP });
    const code = alice.nextCode();
    for (const headers of [{ origin: DAPP }, { origin: "null" }, {}]) {
      for (const action of ["view", "passkey-challenge", "challenge", "confirm", "reject"]) {
        expectProblem(await request.onPage(action, { code, factorId: 1 }, headers), 403, "forbidden");
      }
    }
    expectProblem(await request.onPage("confirm", { code, token: request.id }), 404, "not_found");
    bodyOf(await request.confirm(code), 204);
  });

  it("show the origin of the header, and nothing that merely poses as one", async () => {
    const originOf = async (origin) => {
      const view = await (await makeRequest(alice, { origin })).view();
      return [view.origin, view.originListed];
    };
    expect(await originOf(DAPP)).to.deep.equal([DAPP, true]);
    expect(await originOf(`${DAPP}.example.net`)).to.deep.equal([`${DAPP}.example.net`, false]);
    for (const header of [undefined, "null", "Your bank", `${DAPP}@example.net`, `${DAPP}/ is safe`, "http://[:"]) {
      expect(await originOf(header), header).to.deep.equal([null, false]);
    }
  });

  it("are bounded for each account, where a first factor cannot use up a verified session's share", async () => {
    const thieves = [await alice.again(), await alice.again()];
    const replies = await Promise.all(Array.from({ length: 24 }, (_, index) => tryRequest(thieves[index % 2])));
    expect(replies.filter(({ status }) => status === 201)).to.have.length(20);
    const refused = await tryRequest(thieves[0]);
    expect(expectProblem(refused, 429, "rate_limited").detail).to.include("limits.approvalRequestsPerAccount");
    expect(refused.headers.get("retry-after")).to.equal("600");
    bodyOf(await tryRequest(alice), 201);
    relayer.advance(600_000);
    bodyOf(await tryRequest(thieves[0]), 201);
  });

  it("leave the owner's dapp its share, and the request that she is reading, whatever a thief opens", async () => {
    const dapp = await alice.again();
    const reading = await makeRequest(dapp);
    const openedBy = async (session, tries) => {
      const replies = await Promise.all(Array.from({ length: tries }, () => tryRequest(session)));
      return replies.filter(({ status }) => status === 201).length;
    };
    expect(await openedBy(await alice.again(), 25)).to.equal(19);
    for (let signIn = 0; signIn < 5; signIn++) expect(await openedBy(await alice.again(), 7)).to.equal(5);

    expect(await openedBy(dapp, 7)).to.equal(4);
    bodyOf(await reading.confirm(alice.nextCode()), 204);
    expect((await reading.answer()).approvals).to.have.length(1);
    const later = await makeRequest(await alice.again());
    bodyOf(await later.confirm(alice.backupCodes[0]), 204);
  });

  it("name the time when a refused session has room again", async () => {
    const [thief, other] = [await alice.again(), await alice.again()];
    await makeRequest(other);
    relayer.advance(60_000);
    for (let opened = 0; opened < 19; opened++) await makeRequest(thief);
    expect((await tryRequest(thief)).headers.get("retry-after")).to.equal("540");
    await makeRequest(other);
    expect((await tryRequest(thief)).headers.get("retry-after")).to.equal("600");
  });

  it("are deleted with their sessions when the owner throws a thief out", async () => {
    const stolen = await makeRequest(await alice.again());
    const own = await makeRequest(await alice.verify());
    bodyOf(await alice.delete("/v1/sessions"), 204);
    expectProblem(await stolen.onPage("view"), 404, "not_found");
    expectProblem(await stolen.confirm(alice.backupCodes[0]), 404, "not_found");
    const rows = relayer.services.db.selectFrom("approvalRequests").select("id").where("id", "in", [stolen.id, own.id]);
    expect(await rows.execute()).to.deep.equal([{ id: own.id }]);
  });

  it("tell which sign-in asks, which a forged origin does not change", async () => {
    relayer.advance(60_000);
    const signedInAt = new Date(relayer.now).toISOString();
    const forged = await makeRequest(await alice.again(), { origin: DAPP });
    expect((await forged.view()).askedBy).to.deep.equal({ method: "wallet", signedInAt, verified: false });
    expect((await (await makeRequest(alice)).view()).askedBy.verified).to.equal(true);
  });

  it("are audited, and leave their secret in neither the store nor the log", async () => {
    const request = await makeRequest(alice);
    bodyOf(await request.confirm(), 204);
    const { db } = relayer.services;
    const entries = await db.selectFrom("auditLog").selectAll().orderBy("id").execute();
    expect(entries.filter(({ details }) => details.includes(request.id)).map(({ action }) => action)).to.deep.equal([
      "request.created",
      "request.confirmed",
    ]);
    const rows = await db.selectFrom("approvalRequests").selectAll().execute();
    expect(JSON.stringify([rows, entries, relayer.logLines])).not.to.include(request.token);
  });
});

describe("a contract that requires confirmation", () => {
  const guarded = "0x5FbDB2315678afecb367f032d93F642f64180aa3";
  const contracts = [{ address: guarded, name: "Treasury", abi: ["function sweep()"], requireConfirmation: true }];
  const relayer = useRelayer({ config: ({ chain }) => ({ chains: [{ ...chain, contracts }] }) });

  it("gets no approval for a bare code, however it is spelt or batched, and the code is not spent", async () => {
    const alice = await (await relayer.walletUser()).enrolTotp();
    const code = alice.nextCode();
    const data = hre.ethers.id("sweep()").slice(0, 10);
    for (const to of [guarded, guarded.toLowerCase(), `0x${guarded.slice(2).toUpperCase()}`]) {
      const calls = [alice.wallet.address, to].map((to) => ({ to, data }));
      expect(expectProblem(await alice.approve(code, { calls }), 403, "confirmation_required").field).to.equal(
        "calls[1].to",
      );
    }
    bodyOf(await (await makeRequest(alice, { calls: [{ to: guarded, data }] })).confirm(code), 204);
    const [past] = bodyOf(await alice.get("/v1/approvals"), 200).approvals;
    expect(past).to.include({ contractName: "Treasury", functionName: "sweep" });
    bodyOf(await alice.approve(), 201);
  });
});
