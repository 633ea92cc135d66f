import { expect } from "chai";
import { DAY, MINUTE, toIso } from "../../../../relayer/common/clock";
import { issueEnrolmentToken, issuePlatformToken } from "../../../../relayer/core/accounts/operator-tokens";
import { deleteAccount } from "../../../../relayer/core/changes/delete-account";
import { resetFactors } from "../../../../relayer/core/changes/remove-factors";
import { factorsOf as storedFactors, sealSecret, updateFactor } from "../../../../relayer/core/factors/factor";
import { fundedWallet } from "../../../support/chain";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD, User } from "../../../support/user";

describe("no side door to a wallet", () => {
  const relayer = useRelayer({ sms: true, mail: true });
  let owner, accountId;

  // A wallet, a password, an authenticator, backup codes and a phone.
  beforeEach(async () => {
    owner = await (await (await relayer.passwordUser()).enrolTotp()).enrolSms();
    accountId = owner.id;
    owner.wallet = await fundedWallet();
    bodyOf(await owner.linkWallet(owner.wallet), 201);
    relayer.advance(5 * MINUTE);
  });

  /** Has the wallet's key, and receives the owner's texts. */
  async function simSwapper() {
    const thief = await owner.again();
    return thief.verify(await thief.smsCode());
  }
  const withPassword = async () => Object.assign(await owner.again({ wallet: undefined }), { wallet: owner.wallet });
  const factorsOf = async (user) => bodyOf(await user.get("/v1/factors"), 200).factors;
  const removeAll = async (user) => {
    for (const { id } of await factorsOf(user)) bodyOf(await user.delete(`/v1/factors/${id}`), 204);
  };
  const reset = () => relayer.onAccount(accountId, (tx, account) => resetFactors(tx, account, {}));
  async function subjectsMailedTo(address) {
    await relayer.flushOutbox();
    return relayer.smtp.mails.filter(({ to }) => to === address).map(({ subject }) => subject);
  }
  const undo = (user, code) => user.post("/v1/holds/undo", { code });

  describe("a hold", () => {
    it("does not let an SMS code approve", async () => {
      expectProblem(await owner.approve(await owner.smsCode()), 403, "invalid_code");
    });

    it("does not start after strong proof, nor for a new phone or password", async () => {
      const thief = await (await simSwapper()).enrolSms();
      bodyOf(await thief.put("/v1/account/password", { password: "another password", currentPassword: PASSWORD }), 204);
      const user = await (await (await owner.again()).verify(owner.backupCodes[0])).enrolTotp();
      bodyOf(await user.approve(), 201);
    });

    it("does not start for an authenticator added just after a first phone", async () => {
      const user = await (await (await relayer.walletUser()).enrolSms()).enrolTotp();
      bodyOf(await user.approve(), 201);
    });

    it("refuses approvals for 7 days after an authenticator is added on an SMS code, and costs no code", async () => {
      const thief = await (await simSwapper()).enrolTotp();
      const until = relayer.now + 7 * DAY;
      expect((await owner.again()).session.hold).to.deep.equal({ until: toIso(until) });
      expectProblem(await owner.approve(owner.backupCodes[0]), 403, "wallet_on_hold");
      relayer.advance(7 * DAY - 60_000);
      expectProblem(await thief.approve(), 403, "wallet_on_hold");
      bodyOf(await thief.approve(), 201);
      bodyOf(await owner.approve(owner.backupCodes[0]), 201);
    });

    it("starts for backup codes too, and keeps the earlier ones for an undo", async () => {
      const thief = await simSwapper();
      const { backupCodes } = bodyOf(await thief.post("/v1/factors", { type: "backup" }), 201);
      expectProblem(await thief.approve(backupCodes[0]), 403, "wallet_on_hold");
      bodyOf(await undo(await owner.again(), owner.backupCodes[0]), 204);
      await owner.signIn();
      expectProblem(await owner.approve(backupCodes[0]), 403, "invalid_code");
      bodyOf(await owner.approve(owner.backupCodes[1]), 201);
    });

    it("is told to the earlier address and phone, even if both were replaced first", async () => {
      const thief = await simSwapper();
      bodyOf(await thief.patch("/v1/account", { email: "thief@example.com" }), 200);
      bodyOf(await thief.delete(`/v1/factors/${owner.smsId}`), 204);
      await relayer.flushOutbox();
      await thief.enrolTotp();
      await relayer.flushOutbox();
      expect(relayer.smtp.mails.findLast(({ to }) => to === owner.email).subject).to.include("on hold");
      expect(relayer.sms.messages.findLast(({ to }) => to === owner.phone).text).to.include("on hold until");
    });

    it("is told to the earlier address, as the change was, even if the thief waits a week between the two", async () => {
      const thief = await simSwapper();
      bodyOf(await thief.patch("/v1/account", { email: "patient@example.com" }), 200);
      await relayer.flushOutbox();
      relayer.advance(8 * DAY);
      await (await simSwapper()).enrolTotp();
      expect(await subjectsMailedTo(owner.email)).to.deep.equal([
        "only2fa: your email address was changed",
        "only2fa: a second factor was added, and is on hold",
      ]);
    });

    it("keeps the earlier address free for its owner", async () => {
      const thief = await simSwapper();
      bodyOf(await thief.patch("/v1/account", { email: "squatter@example.com" }), 200);
      const signUp = () => thief.post("/v1/accounts", { email: owner.email, password: PASSWORD });
      expectProblem(await signUp(), 409, "already_exists");
      bodyOf(await thief.patch("/v1/account", { email: owner.email }), 200);
      bodyOf(await thief.patch("/v1/account", { email: "squatter@example.com" }), 200);
      relayer.advance(7 * DAY);
      bodyOf(await signUp(), 201);
    });

    it("cannot be started over to flood an address, and a new one is always told", async () => {
      const thief = await (await simSwapper()).enrolTotp();
      for (let round = 0; round < 8; round++) await thief.enrolTotp();
      expect(await subjectsMailedTo(owner.email)).to.have.length(6);
      bodyOf(await undo(await owner.again(), owner.nextCode()), 204);
      await (await simSwapper()).enrolTotp();
      expect(await subjectsMailedTo(owner.email)).to.have.length(7);
    });

    it("does not make a new factor's right code a free guess at the owner's authenticator", async () => {
      const thief = await (await simSwapper()).enrolTotp();
      // Stands for the one code in 330,000 that is right for both.
      await relayer.onAccount(accountId, async (tx) => {
        const added = (await storedFactors(tx, accountId, tx.now)).find(({ id }) => id === Number(thief.totpId));
        await updateFactor(tx, added, { secret: sealSecret(tx, added, owner.secret) });
      });
      await thief.verify(owner.nextCode());
      expect(bodyOf(await thief.get("/v1/sessions/current"), 200).strong).to.equal(false);
    });

    it("starts if another session confirms a phone that the owner was adding with strong proof", async () => {
      await reset();
      const user = await (await owner.again()).verify();
      const { id: smsId } = bodyOf(await user.post("/v1/factors", { type: "sms", phone: owner.phone }), 201);
      const thief = await owner.again({ smsId });
      const { backupCodes } = bodyOf(
        await thief.post(`/v1/factors/${smsId}/confirm`, { code: await thief.smsCode() }),
        200,
      );
      expectProblem(await thief.approve(backupCodes[0]), 403, "wallet_on_hold");
    });

    it("starts for a platform's token that borrows the proof which its user has just given", async () => {
      const { token } = await relayer.onAccount(accountId, issuePlatformToken);
      const body = { mfa_id: Number(owner.totpId), challenge: { code: owner.nextCode() } };
      bodyOf(await relayer.request("POST", "/v2/user/mfa/confirm", { token, body }), 200);
      const thief = new User(relayer, { token, wallet: owner.wallet });
      expectProblem(await thief.post(`/v1/wallets/${owner.wallet.address}/transfers`), 403, "verification_required");
      expect(bodyOf(await thief.get("/v1/sessions/current"), 200).strong).to.equal(false);
      expectProblem(await (await thief.enrolTotp()).approve(), 403, "wallet_on_hold");
    });

    it("lets a new factor neither remove the earlier ones, lift the hold, nor take the wallet away", async () => {
      const thief = await (await (await simSwapper()).enrolTotp()).verify();
      expectProblem(await thief.delete(`/v1/factors/${owner.totpId}`), 403, "wallet_on_hold");
      expectProblem(await thief.post("/v1/factors", { type: "backup" }), 403, "wallet_on_hold");
      expectProblem(await undo(thief, thief.nextCode()), 403, "invalid_code");
      expectProblem(await thief.delete(`/v1/wallets/${owner.wallet.address}`), 403, "verification_required");
      expectProblem(await thief.post(`/v1/wallets/${owner.wallet.address}/transfers`), 403, "verification_required");
      bodyOf(await thief.delete(`/v1/factors/${thief.totpId}`), 204);
      expectProblem(await (await owner.again()).approve(), 403, "wallet_on_hold");
    });

    it("starts over when a new factor adds another", async () => {
      const thief = await (await simSwapper()).enrolTotp();
      const firstSecret = thief.secret;
      relayer.advance(6 * DAY);
      await (await thief.verify()).enrolTotp();
      relayer.advance(2 * DAY);
      expectProblem(await thief.approve(), 403, "wallet_on_hold");
      expectProblem(await undo(thief, thief.nextCode(firstSecret)), 403, "invalid_code");
    });

    it("is undone by a removed factor, which restores factors and address and ends every session", async () => {
      const before = await factorsOf(owner);
      const thief = await simSwapper();
      bodyOf(await thief.patch("/v1/account", { email: "intruder@example.com" }), 200);
      await removeAll(thief);
      await thief.enrolTotp();
      const user = await owner.again();
      expect(bodyOf(await user.get("/v1/factors"), 200).removed).to.have.length(3);
      bodyOf(await undo(user, owner.nextCode()), 204);

      for (const ended of [thief, user]) expectProblem(await ended.get("/v1/factors"), 401, "invalid_session");
      const restored = await withPassword();
      expect(restored.session).to.not.have.property("hold");
      expect(await factorsOf(restored)).to.deep.equal(before);
      expectProblem(await restored.approve(thief.nextCode()), 403, "invalid_code");
      bodyOf(await restored.approve(), 201);
      expectProblem(await undo(restored, owner.nextCode()), 409, "conflict");
    });

    it("is undone by a removed phone, and by an owner who had to reset the password first", async () => {
      const thief = await simSwapper();
      bodyOf(await thief.patch("/v1/account", { email: "burglar@example.com" }), 200);
      bodyOf(await thief.put("/v1/account/password", { password: "the thief's own", currentPassword: PASSWORD }), 204);
      bodyOf(await thief.delete(`/v1/factors/${owner.smsId}`), 204);
      await thief.enrolTotp();

      bodyOf(await owner.post("/v1/password-resets", { email: owner.email }), 202);
      await relayer.flushOutbox();
      const { text } = relayer.smtp.mails.findLast(
        ({ to, subject }) => to === owner.email && subject.includes("reset"),
      );
      const token = /token=(\w+)/.exec(text)[1];
      const { email } = bodyOf(await owner.post("/v1/password-resets/complete", { token, password: PASSWORD }), 200);
      const user = await owner.again({ wallet: undefined, email });
      bodyOf(await undo(user, await user.smsCode()), 204);
      bodyOf(await (await withPassword()).approve(), 201);
    });

    it("forgets the removed factors once it has ended", async () => {
      await reset();
      const user = await (await withPassword()).enrolTotp();
      relayer.advance(7 * DAY);
      await removeAll(await user.verify());
      expectProblem(await (await owner.again()).tryCode(owner.nextCode()), 403, "invalid_code");
    });
  });

  describe("a guarded wallet's key alone", () => {
    const losses = {
      "the last factor was removed": async () => removeAll(await owner.verify()),
      "a reset": reset,
      "the account was deleted": () => relayer.onAccount(accountId, (tx, account) => deleteAccount(tx, account)),
      "the wallet was unlinked": async () =>
        bodyOf(await (await owner.verify()).delete(`/v1/wallets/${owner.wallet.address}`), 204),
    };
    for (const [name, lose] of Object.entries(losses)) {
      it(`changes nothing after ${name}`, async () => {
        await lose();
        const thief = await owner.again();
        for (const type of ["totp", "backup"])
          expectProblem(await thief.post("/v1/factors", { type }), 403, "verification_required");
        expectProblem(
          await thief.put("/v1/account/password", { password: "a way round" }),
          403,
          "verification_required",
        );
        expectProblem(await thief.patch("/v1/account", { email: "way@example.com" }), 403, "verification_required");
        expectProblem(await thief.delete("/v1/account"), 403, "verification_required");
        expectProblem(await thief.approve(), 403, "not_enrolled");
        const own = await (await relayer.walletUser()).enrolTotp();
        expectProblem(await own.linkWallet(owner.wallet), 409, "wallet_taken");
      });
    }

    for (const [name, lose] of Object.entries(losses).slice(0, 3)) {
      it(`enrols again with an earlier factor and no hold after ${name}`, async () => {
        await lose();
        const user = await (await (await owner.again()).verify(owner.backupCodes[0])).enrolTotp();
        bodyOf(await user.approve(), 201);
        expectProblem(await user.approve(owner.backupCodes[1]), 403, "invalid_code");
      });
    }

    it("enrols again with the password, on hold", async () => {
      await reset();
      const user = await (await withPassword()).enrolTotp();
      expectProblem(await user.approve(), 403, "wallet_on_hold");
      expectProblem(await undo(user, user.backupCodes[0]), 403, "invalid_code");
    });

    it("enrols again with an operator's token for that account, once, on hold", async () => {
      const { token: enrolmentToken } = await relayer.onAccount(accountId, issueEnrolmentToken);
      const stranger = await (await (await relayer.walletUser()).enrolTotp()).again();
      expectProblem(await stranger.post("/v1/factors", { type: "totp", enrolmentToken }), 401, "invalid_credentials");
      const user = await (await owner.again()).enrolTotp({ enrolmentToken });
      expectProblem(await user.approve(), 403, "wallet_on_hold");
      expectProblem(await user.post("/v1/factors", { type: "totp", enrolmentToken }), 401, "invalid_credentials");
    });

    it("keeps its hold through the deletion of the account, which erases the rest", async () => {
      const thief = await (await simSwapper()).enrolTotp();
      bodyOf(await thief.delete("/v1/account"), 204);
      const again = await owner.again();
      expectProblem(await again.tryCode(thief.nextCode()), 403, "invalid_code");
      expect(again.session).to.have.property("hold");
      const { db } = relayer.services;
      expect(await db.selectFrom("factors").selectAll().where("phone", "=", owner.phone).execute()).to.be.empty;
      const row = await db.selectFrom("accounts").selectAll().where("id", "=", accountId).executeTakeFirst();
      expect(row).to.include({ state: "deleted", email: null, passwordHash: null });
      bodyOf(await undo(again, owner.nextCode()), 204);
      bodyOf(await (await owner.again()).approve(), 201);
    });
  });
});
