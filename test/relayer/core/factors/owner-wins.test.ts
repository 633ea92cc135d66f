import { expect } from "chai";
import { Wallet } from "ethers";
import { DAY, toIso } from "../../../../relayer/common/clock";
import { OPERATOR } from "../../../../relayer/core/admin/caller";
import { PERMISSIONS } from "../../../../relayer/core/admin/permissions";
import { actOnUser } from "../../../../relayer/core/admin/user-actions";
import { newOrganisation } from "../../../support/admin";
import { FACES } from "../../../support/faces";
import { bodyOf, expectProblem } from "../../../support/http";
import { PryvUser } from "../../../support/pryv";
import { bindRecoveryWallet, recover } from "../../../support/recovery";
import { useRelayer } from "../../../support/relayer";
import { TeamwireClient, teamwireAs } from "../../../support/teamwire";
import { byPassword, guessWrong, newOwner, toldTo } from "../../../support/theft";
import { PASSWORD, totpAt } from "../../../support/user";
import { platformToken, wepayCaller } from "../../../support/wepay";

describe("the owner wins", () => {
  const limits = { wrongPasswordsPerHour: 3, messagesPerAccountPerDay: 4, emailChangesPerHour: 2 };
  const relayer = useRelayer({ sms: true, mail: true, config: { limits } });
  let organisation, owner;
  beforeEach(async () => {
    organisation = await newOrganisation(relayer, { passwordPolicy: { maxFailedAttempts: 3 } });
    owner = await newOwner(relayer, { organisationId: organisation.id, permissions: JSON.stringify(PERMISSIONS) });
  });

  const act = (action) => actOnUser(relayer.services, OPERATOR, action, owner.id);
  const undo = async (code) => (await owner.again()).post("/v1/holds/undo", { code });
  const factorIds = async (user) => bodyOf(await user.get("/v1/factors"), 200).factors.map(({ id }) => id);
  async function forgetMails() {
    await relayer.flushOutbox();
    relayer.smtp.mails.length = 0;
  }
  /** Leaves only the mails about the last removal. */
  async function removeFactors(user, ids) {
    for (const id of ids) {
      await forgetMails();
      bodyOf(await user.delete(`/v1/factors/${id}`), 204);
    }
  }
  async function simSwapper() {
    await (await owner.verify()).enrolSms();
    const thief = await owner.again();
    return thief.verify(await thief.smsCode());
  }

  describe("an admin without factors", () => {
    async function adminStatuses(user) {
      const replies = [
        await user.get("/v1/manage/users/export"),
        await user.get("/v1/manage/audit-log"),
        await user.post("/v1/manage/users", { email: organisation.address() }),
        await user.get("/v1/activity"),
      ];
      return replies.map(({ status }) => status);
    }
    const [REFUSED, ALLOWED] = [
      [403, 403, 403, 403],
      [200, 200, 201, 200],
    ];

    it("has no rights by her key or password after a reset, until she proves or enrols a factor", async () => {
      await act("reset_factors");
      const [withKey, withPassword] = [await owner.again(), await byPassword(owner)];
      for (const thief of [withKey, withPassword]) {
        expect(await adminStatuses(thief)).to.deep.equal(REFUSED);
        bodyOf(await thief.delete("/v1/sessions"), 403);
      }
      bodyOf(await withKey.get(`/pryv/${owner.username}/events`), 403);
      const teamwire = new TeamwireClient(relayer);
      bodyOf(await teamwire.logIn(owner), 200);
      bodyOf(await teamwire.get("users/"), 403);

      expect(await adminStatuses(await withKey.verify())).to.deep.equal(ALLOWED);
      bodyOf(await teamwire.post("2fa/", { token: totpAt((await teamwire.scan()).secret, relayer.now) }), 200);
      bodyOf(await teamwire.get("users/"), 200);
    });

    it("does not lose her account to the password after a reset, even with a factor that it has added", async () => {
      await act("reset_factors");
      const thief = await byPassword(owner);
      async function expectNoLastingChange() {
        const replies = [
          await thief.put("/v1/account/password", { password: "the thief's own", currentPassword: PASSWORD }),
          await thief.patch("/v1/account", { email: "thief@example.com" }),
          await thief.linkWallet(Wallet.createRandom()),
          await thief.delete("/v1/sessions"),
          await thief.delete("/v1/account"),
        ];
        for (const reply of replies)
          expect(expectProblem(reply, 403, "verification_required").reason).to.equal("factors_reset");
      }
      await expectNoLastingChange();
      await thief.enrolTotp();
      await expectNoLastingChange();
      await removeFactors(thief, await factorIds(thief));
      await expectNoLastingChange();
      expect(await adminStatuses(thief)).to.deep.equal(REFUSED);
    });

    it("changes a one-time password after a reset, and anything once her new factor has outlasted its hold", async () => {
      await act("reset_factors");
      const { oneTimePassword } = await act("one_time_password");
      const user = await owner.again({ wallet: undefined, password: oneTimePassword });
      bodyOf(await user.put("/v1/account/password", { password: PASSWORD }), 204);
      await user.enrolSms();
      relayer.advance(7 * DAY);
      bodyOf(
        await (await user.verify(await user.smsCode())).patch("/v1/account", { email: `new.${owner.email}` }),
        200,
      );
    });

    it("has them by her password, and not by her key, once she has turned her factors off herself", async () => {
      await removeFactors(await owner.verify(), await factorIds(owner));
      expect(await adminStatuses(await owner.again())).to.deep.equal(REFUSED);
      expect(await adminStatuses(await byPassword(owner))).to.deep.equal(ALLOWED);
    });
  });

  describe("a thief's phone in place of her factors", () => {
    async function expectToldAndUndone(thief, factors) {
      expect((await toldTo(relayer, owner.email)).join()).to.include("on hold");
      expect((await owner.again()).session.hold).to.deep.equal({ until: toIso(relayer.now + 7 * DAY) });
      bodyOf(await undo(owner.backupCodes[0]), 204);
      expectProblem(await thief.get("/v1/factors"), 401, "invalid_session");
      expect(await factorIds(await owner.signIn())).to.deep.equal(factors);
      bodyOf(await owner.approve(), 201);
    }
    const resets = {
      "an admin's": () => act("reset_factors"),
      async "a platform's"() {
        const old_phone = { country_code: "41", phone_number: owner.phone.slice(3) };
        const request = { old_phone, security_questions_answered: true, original_ip: "192.0.2.7" };
        bodyOf(await wepayCaller(relayer, await platformToken(relayer, owner.id))("reset", request), 200);
      },
    };
    for (const [whose, reset] of Object.entries(resets)) {
      for (const [name, face] of Object.entries(FACES).filter(([, face]) => face.addPhone)) {
        it(`is told and undone when the password adds it on ${name} after ${whose} reset`, async () => {
          const factors = await factorIds(await (await owner.verify()).enrolSms());
          await reset();
          const thief = Object.assign(await byPassword(owner), { username: owner.username });
          await forgetMails();
          const phone = relayer.newPhone();
          const { confirm } = await face.addPhone(thief, phone);
          expect(await confirm(relayer.sms.lastCode(phone))).to.equal("accepted");
          await expectToldAndUndone(thief, factors);
        });
      }
    }

    it("is told and undone when a SIM swapper replaces every factor with it", async () => {
      const thief = await simSwapper();
      const factors = await factorIds(thief);
      await removeFactors(await thief.enrolSms(), factors);
      await expectToldAndUndone(thief, factors);
    });

    it("is told and undone when he leaves only the swapped number", async () => {
      const thief = await simSwapper();
      const factors = await factorIds(thief);
      await removeFactors(thief, factors.slice(0, -1));
      await expectToldAndUndone(thief, factors);
    });

    it("does not cost her the undo of an authenticator that he adds after outwaiting that hold", async () => {
      const thief = await simSwapper();
      await removeFactors(thief, (await factorIds(thief)).slice(0, -1));
      relayer.advance(8 * DAY);
      await (await thief.verify(await thief.smsCode())).enrolTotp();
      bodyOf(await undo(owner.nextCode()), 204);
    });
  });

  describe("wrong codes", () => {
    for (const count of [5, 100]) {
      it(`let her enrol a new authenticator and approve with it in any session, after ${count} of them`, async () => {
        await guessWrong(await owner.again(), count);
        const user = await owner.again();
        expectProblem(await user.tryCode(totpAt(owner.secret, relayer.now)), 429, "too_many_attempts");
        await (await user.verify(owner.backupCodes[0])).enrolTotp();
        bodyOf(await user.approve(), 201);
        bodyOf(await (await user.again()).approve(), 201);
        // He has had all his guesses at the old one.
        expect((await (await owner.again()).approve()).status).to.equal(count === 100 ? 403 : 201);
      });
    }

    it("do not stop a session that has given strong proof, even after a slip of her own", async () => {
      const thief = await owner.again();
      await guessWrong(thief, 9);
      expectProblem(await thief.tryCode(thief.wrongCode()), 429, "too_many_attempts");
      expectProblem(await owner.approve(owner.wrongCode()), 403, "invalid_code");
      bodyOf(await owner.approve(), 201);
    });

    it("do not stop her recovery wallet from enrolling", async () => {
      const recoveryWallet = await bindRecoveryWallet(owner);
      await guessWrong(await owner.again(), 9);
      await (await recover(owner, recoveryWallet)).enrolTotp();
    });
  });

  describe("wrong passwords", () => {
    const signIn = (fields) => owner.post("/v1/sessions", { email: owner.email, password: PASSWORD, ...fields });
    async function block() {
      for (let guess = 0; guess < 3; guess++) bodyOf(await signIn({ password: "wrong" }), 401);
      expectProblem(await signIn({}), 429, "rate_limited");
    }

    it("do not stop the password that comes with a trusted device or a backup code", async () => {
      const deviceToken = await FACES.native.trustDevice(owner);
      const [backupCode, second] = owner.backupCodes;
      await block();
      for (const forged of [{ deviceToken: "forged" }, { backupCode: "a".repeat(24) }])
        bodyOf(await signIn(forged), 429);
      bodyOf(await signIn({ backupCode, password: "wrong" }), 401);
      for (const voucher of [{ deviceToken }, { backupCode }]) bodyOf(await signIn(voucher), 201);
      await teamwireAs(owner, backupCode);
      const recovery = { username: owner.username, password: PASSWORD, recoveryCode: second };
      bodyOf(await new PryvUser(relayer, owner.username).post("mfa/recover", recovery), 200);
    });

    it("do not stop her from changing it, which lifts the block", async () => {
      await block();
      const password = "a new password";
      bodyOf(await (await owner.verify()).put("/v1/account/password", { password, currentPassword: PASSWORD }), 204);
      bodyOf(await signIn({ password }), 201);
    });
  });

  describe("what else a first factor can fill", () => {
    it("leaves her the messages to enrol another phone", async () => {
      const thief = await (await (await owner.verify()).enrolSms()).again();
      for (let message = 0; message < 4; message++) await thief.smsCode();
      expect(
        expectProblem(await thief.post(`/v1/factors/${owner.smsId}/challenge`), 429, "rate_limited").detail,
      ).to.include("messagesPerAccountPerDay");
      await owner.enrolSms();
    });

    it("leaves her the factor that she is adding when she has none, and her changes of address", async () => {
      await removeFactors(await owner.verify(), await factorIds(owner));
      const thief = await byPassword(owner);
      for (const email of ["a", "b"].map((name) => `${name}.${owner.email}`))
        bodyOf(await thief.patch("/v1/account", { email }), 200);
      const user = await (await owner.again()).verify(owner.backupCodes[0]);
      const { id, secret } = bodyOf(await user.post("/v1/factors", { type: "totp" }), 201);
      for (let count = 0; count < 8; count++) bodyOf(await thief.post("/v1/factors", { type: "totp" }), 201);
      expectProblem(await thief.delete(`/v1/factors/${id}`), 403, "verification_required");
      bodyOf(await user.post(`/v1/factors/${id}/confirm`, { code: totpAt(secret, relayer.now) }), 200);
      bodyOf(await user.patch("/v1/account", { email: owner.email }), 200);
      bodyOf(await user.approve(user.nextCode(secret)), 201);
    });

    it("leaves her a number that approves, where the operator allows that", async () => {
      await relayer.restart({ approvals: { factors: ["totp", "sms"] } });
      try {
        await (await owner.verify()).enrolSms();
        const stranger = await relayer.walletUser();
        const { id } = bodyOf(await stranger.post("/v1/factors", { type: "sms", phone: owner.phone }), 201);
        for (let message = 0; message < 4; message++) bodyOf(await stranger.post(`/v1/factors/${id}/challenge`), 202);
        bodyOf(await (await owner.again()).post(`/v1/factors/${owner.smsId}/challenge`), 429);
        bodyOf(await owner.approve(await owner.smsCode()), 201);
      } finally {
        await relayer.restart({ approvals: { factors: ["totp", "passkey", "backup"] } });
      }
    });
  });

  describe("a hold, while she is shut out", () => {
    const switches = {
      "her account": (disabled) => act(disabled ? "disable" : "enable"),
      "her organisation": (disabled) => organisation.edit({ disabled }),
      async both(disabled) {
        if (disabled) await act("disable");
        await organisation.edit({ disabled });
        if (!disabled) await act("enable");
      },
    };
    for (const [name, setDisabled] of Object.entries(switches)) {
      it(`cannot be outwaited by disabling ${name}`, async () => {
        const thief = await simSwapper();
        await removeFactors(thief, [owner.totpId]);
        await thief.enrolTotp();
        await setDisabled(true);
        relayer.advance(30 * DAY);
        await setDisabled(false);
        expectProblem(await (await thief.signIn()).approve(), 403, "wallet_on_hold");
        expectProblem(await undo(thief.nextCode()), 403, "invalid_code");
        bodyOf(await undo(owner.nextCode()), 204);
        bodyOf(await (await owner.again()).approve(), 201);
      });
    }

    it("does not come back once it has ended", async () => {
      await (await simSwapper()).enrolTotp();
      relayer.advance(7 * DAY);
      for (const disabled of [true, false]) await organisation.edit({ disabled });
      bodyOf(await (await owner.again()).approve(), 201);
    });
  });
});
