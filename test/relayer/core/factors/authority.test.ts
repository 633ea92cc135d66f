import { expect } from "chai";
import { Wallet } from "ethers";
import { DAY, MINUTE } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD, totpAt } from "../../../support/user";

describe("what a session may change", () => {
  const relayer = useRelayer({ sms: true });
  const current = async (user) => bodyOf(await user.get("/v1/sessions/current"), 200);
  const trust = async (user) =>
    bodyOf(await user.post("/v1/sessions/verify", { code: user.nextCode(), trustDevice: true }), 200).deviceToken;
  const levelWith = async (user, deviceToken) => (await (await user.again()).signIn({ deviceToken })).session.level;

  const changes = {
    "add an authenticator": (user) => user.post("/v1/factors", { type: "totp" }),
    "add a phone": (user) => user.post("/v1/factors", { type: "sms", phone: "+41791234567" }),
    "replace the backup codes": (user) => user.post("/v1/factors", { type: "backup" }),
    "rename a factor": (user) => user.patch(`/v1/factors/${user.totpId}`, { nickname: "Mine" }),
    "remove a factor": (user) => user.delete(`/v1/factors/${user.totpId}`),
    "set a password": (user) => user.put("/v1/account/password", { password: PASSWORD }),
    "set an email address": (user) => user.patch("/v1/account", { email: `${user.totpId}@example.com` }),
    "link a wallet": (user) => user.linkWallet(Wallet.createRandom()),
    "offer a wallet": (user) => user.post(`/v1/wallets/${user.wallet.address}/transfers`),
    "delete the account": (user) => user.delete("/v1/account"),
  };
  for (const [name, change] of Object.entries(changes)) {
    it(`needs fresh proof to ${name}`, async () => {
      const owner = await (await relayer.walletUser()).enrolTotp();
      expectProblem(await change(await owner.again()), 403, "verification_required");
      const deviceToken = await trust(owner);
      expectProblem(await change(await (await owner.again()).signIn({ deviceToken })), 403, "verification_required");
      relayer.advance(5 * MINUTE);
      expectProblem(await change(owner), 403, "verification_required");
      expect((await change(await owner.verify())).status).to.be.within(200, 204);
    });
  }

  it("shows a first factor masked factors, and nothing of the account", async () => {
    const owner = await (await (await relayer.walletUser()).enrolTotp()).enrolSms("+41791112233");
    const thief = await owner.again();
    const listed = await thief.get("/v1/factors");
    expect(listed.body.factors.map(({ label }) => label)).to.deep.equal([
      "Authenticator app",
      "Backup codes",
      "SMS: Phone number ending in 33.",
    ]);
    expect(listed.text).to.not.include("1112233").and.not.include(owner.secret);
    expect(await current(thief))
      .to.include({ level: "basic", enrolled: true })
      .and.not.have.property("account");
    for (const path of ["/v1/wallets", "/v1/devices"])
      expectProblem(await thief.get(path), 403, "verification_required");
  });

  it("gives a session nothing for an approval's code", async () => {
    const dapp = await (await (await relayer.walletUser()).enrolTotp()).again();
    bodyOf(await dapp.approve(), 201);
    expect(await current(dapp)).to.include({ level: "basic", freshUntil: null });
  });

  it("discards a factor that was left pending before the owner enrolled", async () => {
    const thief = await relayer.walletUser();
    const { id, secret } = bodyOf(await thief.post("/v1/factors", { type: "totp" }), 201);
    await (await thief.again()).enrolTotp();
    expectProblem(
      await thief.post(`/v1/factors/${id}/confirm`, { code: totpAt(secret, relayer.now) }),
      404,
      "not_found",
    );
    expectProblem(await thief.post("/v1/factors", { type: "totp" }), 403, "verification_required");
  });

  it("lets one of two sessions that race to confirm a first factor win", async () => {
    const first = await relayer.walletUser();
    const rivals = [first, await first.again()];
    const pending = await Promise.all(rivals.map((rival) => rival.post("/v1/factors", { type: "totp" })));
    const replies = await Promise.all(
      pending.map(({ body: { id, secret } }, index) =>
        rivals[index].post(`/v1/factors/${id}/confirm`, { code: totpAt(secret, relayer.now) }),
      ),
    );
    expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, 404]);
  });

  it("lets a pending factor outlast the proof that allowed it, for half an hour", async () => {
    const user = await (await relayer.walletUser()).enrolTotp();
    const add = async () => bodyOf(await user.post("/v1/factors", { type: "totp" }), 201);
    const confirm = ({ id, secret }) => user.post(`/v1/factors/${id}/confirm`, { code: totpAt(secret, relayer.now) });
    const [early, late] = [await add(), await add()];
    relayer.advance(29 * MINUTE);
    expect(bodyOf(await confirm(early), 200)).to.not.have.any.keys("backupCodes", "provisionalUntil");
    relayer.advance(MINUTE);
    expectProblem(await confirm(late), 404, "not_found");
  });

  it("replaces the backup codes, without renewing the proof", async () => {
    const user = await (await relayer.walletUser()).enrolTotp();
    const { freshUntil } = await current(user);
    relayer.advance(MINUTE);
    const { backupCodes } = bodyOf(await user.post("/v1/factors", { type: "backup" }), 201);
    expect((await current(user)).freshUntil).to.equal(freshUntil);
    expect(new Set(backupCodes).size).to.equal(10);
    expectProblem(await user.approve(user.backupCodes[0]), 403, "invalid_code");
    bodyOf(await user.approve(backupCodes[0]), 201);
  });

  const credentialChanges = {
    password: (user) => user.put("/v1/account/password", { password: PASSWORD, currentPassword: "the first password" }),
    factor: (user) => user.delete(`/v1/factors/${user.smsId}`),
    "set of backup codes": (user) => user.post("/v1/factors", { type: "backup" }),
    "email address": (user) => user.patch("/v1/account", { email: `new${user.totpId}@example.com` }),
  };
  for (const [name, change] of Object.entries(credentialChanges)) {
    it(`ends trusted devices and the other sessions when a ${name} changes`, async () => {
      const owner = await (await (await relayer.walletUser()).enrolTotp()).enrolSms();
      bodyOf(await owner.patch("/v1/account", { email: `old${owner.totpId}@example.com` }), 200);
      bodyOf(await owner.put("/v1/account/password", { password: "the first password" }), 204);
      const other = await owner.again();
      const deviceToken = await trust(other);
      expect(await levelWith(owner, deviceToken)).to.equal("verified");
      expect((await change(owner)).status).to.be.within(200, 204);
      expectProblem(await other.get("/v1/factors"), 401, "invalid_session");
      expect(await levelWith(owner, deviceToken)).to.equal("basic");
      expect((await current(owner)).level).to.equal("verified");
    });
  }

  it("trusts a device for its own account, for 30 days, until it is revoked", async () => {
    const [alice, bob] = [
      await (await relayer.walletUser()).enrolTotp(),
      await (await relayer.walletUser()).enrolTotp(),
    ];
    const revoked = await trust(alice);
    const kept = await trust(alice);
    expect(await levelWith(bob, kept)).to.equal("basic");
    const onRevoked = await (await alice.again()).signIn({ deviceToken: revoked });
    const [, { id }] = bodyOf(await alice.get("/v1/devices"), 200).devices;
    expectProblem(await bob.delete(`/v1/devices/${id}`), 404, "not_found");
    bodyOf(await alice.delete(`/v1/devices/${id}`), 204);
    expectProblem(await onRevoked.get("/v1/devices"), 401, "invalid_session");
    expect([await levelWith(alice, revoked), await levelWith(alice, kept)]).to.deep.equal(["basic", "verified"]);
    relayer.advance(30 * DAY);
    expect(await levelWith(alice, kept)).to.equal("basic");
  });

  it("keeps nicknames and a default, which falls back when that factor goes", async () => {
    const user = await (await (await relayer.walletUser()).enrolTotp()).enrolSms();
    const chosen = async () => bodyOf(await user.get("/v1/factors"), 200).factors.filter((factor) => factor.default);
    expect((await chosen()).map(({ id }) => id)).to.deep.equal([user.totpId]);
    bodyOf(await user.patch(`/v1/factors/${user.smsId}`, { default: true, nickname: "Work <b>phone</b>" }), 200);
    expect((await chosen()).map(({ nickname }) => nickname)).to.deep.equal(["Work <b>phone</b>"]);
    bodyOf(await user.delete(`/v1/factors/${user.smsId}`), 204);
    expect((await chosen()).map(({ id }) => id)).to.deep.equal([user.totpId]);
  });

  it("forces enrolment at the next login of a role that requires it", async () => {
    const organisationId = await relayer.organisation({ mfaRoles: '["admin"]' });
    expect((await relayer.passwordUser({ organisationId })).session).to.not.have.property("mustEnrol");
    const admin = await relayer.passwordUser({ organisationId, role: "admin" });
    expect(admin.session.mustEnrol).to.equal(true);
    expectProblem(await admin.get("/v1/wallets"), 403, "enrolment_required");
    bodyOf(await (await admin.enrolTotp()).get("/v1/wallets"), 200);
  });

  it("bounds the factors of an account", async () => {
    await relayer.restart({ limits: { factorsPerAccount: 2 } });
    const user = await (await relayer.walletUser()).enrolTotp();
    expect(expectProblem(await user.post("/v1/factors", { type: "totp" }), 409, "conflict").detail).to.include(
      "factorsPerAccount",
    );
    for (let round = 0; round < 8; round++) await user.post("/v1/factors", { type: "backup" });
    expect(bodyOf(await user.get("/v1/factors"), 200).factors).to.have.length(2);
  });
});
