import { expect } from "chai";
import { DAY, HOUR, toSeconds } from "../../../../relayer/common/clock";
import { resetFactors } from "../../../../relayer/core/changes/remove-factors";
import { startHold } from "../../../../relayer/core/factors/holds";
import { cleanUpJob } from "../../../../relayer/operations/clean-up";
import { newOrganisation, usersCsv } from "../../../support/admin";
import { fundedWallet } from "../../../support/chain";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { teamwireAs } from "../../../support/teamwire";
import { PASSWORD } from "../../../support/user";

describe("Teamwire: users", () => {
  const relayer = useRelayer({ mail: true });
  let org, client;
  beforeEach(async () => {
    org = await newOrganisation(relayer);
    client = await teamwireAs(await org.admin());
  });

  const signIn = (email, password) => relayer.request("POST", "/v1/sessions", { body: { email, password } });
  const redeem = (token, password = PASSWORD) =>
    relayer.request("POST", "/v1/password-resets/complete", { body: { token, password } });
  const signUp = async (email) =>
    bodyOf(await relayer.request("POST", "/v1/accounts", { body: { email, password: "the squatter's own" } }), 201);
  const superadmin = async () => teamwireAs(await (await newOrganisation(relayer)).admin({ role: "superadmin" }));

  describe("inviting", () => {
    it("mails a link with which the user sets a password, once", async () => {
      const email = org.address();
      const { id } = bodyOf(await client.invite(email.toUpperCase(), { first_name: "<b>", comment: "a\nb" }), 200);
      const token = await relayer.mailedToken(email);
      expect(relayer.smtp.mails.at(-1).text).to.contain("Hello <b> Lovelace,");
      expect(await client.detail(id)).to.include({ email, comment: "a\nb", confirmed: false });
      bodyOf(await redeem(token), 200);
      bodyOf(await redeem(token), 401);
      bodyOf(await signIn(email, PASSWORD), 201);
      expect(await client.detail(id)).to.include({ confirmed: true, login_password_set: true });
      bodyOf(await client.invite(email), 409);
    });

    it("keeps invitations in the outbox until a mail server is set, and says so", async () => {
      const [invited, imported] = [org.address(), org.address()];
      await relayer.restart({ mail: { smtpUrl: "" } });
      try {
        const { id, warning } = bodyOf(await client.invite(invited), 200);
        expect(warning).to.contain("mail.smtpUrl");
        expect(await client.bulk("RESEND_INVITATION_EMAIL", [id])).to.have.nested.property("[0].user.id", id);
        const [, row] = await client.importCsv(usersCsv([`${imported},A,B,`]), true);
        expect(row.user.email).to.equal(imported);
        expect((await client.bulk("SET_OTP_EMAIL", [id]))[0].error).to.contain("mail.smtpUrl");
        expect(relayer.logLines.filter((line) => line.includes("mail.smtpUrl"))).to.have.length(3);
      } finally {
        await relayer.restart({ mail: relayer.smtp.settings });
      }
      bodyOf(await redeem(await relayer.mailedToken(imported)), 200);
      expect(relayer.smtp.mails.filter(({ to }) => to === invited)).to.have.length(2);
      expect(bodyOf(await client.invite(org.address()), 200)).to.not.have.property("warning");
    });

    it("invites again whoever has not answered, without a second user or licence", async () => {
      await org.edit({ licenses: 1 });
      const email = org.address();
      const { id } = bodyOf(await client.invite(email), 200);
      const first = await relayer.mailedToken(email);
      expect(bodyOf(await client.invite(email), 200).id).to.equal(id);
      bodyOf(await redeem(first), 401);
      bodyOf(await redeem(await relayer.mailedToken(email)), 200);
    });

    it("gives the last licence to one of many invitations at once", async () => {
      await org.edit({ licenses: 1 });
      const clients = await Promise.all([1, 2, 3, 4].map(async () => teamwireAs(await org.admin())));
      const replies = await Promise.all([...clients, ...clients].map((one) => one.invite(org.address())));
      expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, ...Array(7).fill(402)]);
    });

    it("picks the organisation by domain, and refuses a disabled or unknown one", async () => {
      const root = await superadmin();
      expect(bodyOf(await root.invite(org.address()), 200).organisation_id).to.equal(org.id);
      bodyOf(await client.invite(`ada@sub.${org.domain}`), 403);
      expect(bodyOf(await root.invite("ada@unknown.example"), 403).error).to.contain("unknown.example");
      await org.edit({ disabled: true });
      bodyOf(await root.invite(org.address()), 409);
    });

    it("creates the organisation for a superadmin, where a setting allows it", async () => {
      await relayer.restart({ admin: { invitationsCreateOrganisations: true } });
      bodyOf(await client.invite("ada@fresh.example"), 403);
      const invited = bodyOf(await (await superadmin()).invite("ada@fresh.example"), 200);
      await relayer.restart({ admin: { invitationsCreateOrganisations: false } });
      expect(invited.organisation_id).to.be.above(org.id);
    });

    it("names the field that is missing or wrong", async () => {
      expect(bodyOf(await client.post("users/", { email: org.address() }), 400).error).to.contain("first_name");
      expect(bodyOf(await client.invite("nobody"), 400).error).to.contain("email");
      expect(bodyOf(await client.invite(org.address(), { last_name: "a\r\nBcc: b" }), 400).error).to.contain(
        "last_name",
      );
      bodyOf(await client.post("users/", "{"), 400);
    });

    it("adds a welcome mail where the organisation has onboarding", async () => {
      await org.edit({ onboarding: true });
      const { email } = bodyOf(await client.invite(org.address()), 200);
      await relayer.flushOutbox();
      const subjects = relayer.smtp.mails.filter(({ to }) => to === email).map(({ subject }) => subject);
      expect(subjects).to.have.members(["only2fa: you are invited", "only2fa: welcome"]);
    });

    it("takes an unconfirmed address from the account that claims it, and none of its credentials", async () => {
      const email = org.address();
      const { token } = await signUp(email);
      const { id, login_password_set } = bodyOf(await client.invite(email), 200);
      expect(login_password_set).to.equal(false);
      bodyOf(await signIn(email, "the squatter's own"), 401);
      const { account } = bodyOf(await relayer.request("GET", "/v1/sessions/current", { token }), 200);
      expect(account).to.include({ email: null, organisationId: null }).and.not.include({ id });
    });

    it("gives a member who claimed a colleague's address their own back", async () => {
      const { id, email } = bodyOf(await client.invite(org.address()), 200);
      await redeem(await relayer.mailedToken(email));
      const { token } = bodyOf(await signIn(email, PASSWORD), 201);
      const wanted = org.address();
      bodyOf(await relayer.request("PATCH", "/v1/account", { token, body: { email: wanted } }), 200);
      expect(bodyOf(await client.invite(wanted), 200).id).to.not.equal(id);
      expect((await client.detail(id)).email).to.equal(email);
    });

    it("leaves alone a confirmed account outside the organisation, an admin, and an address that an undo may restore", async () => {
      const outsider = await relayer.passwordUser({ email: org.address() });
      const root = await org.admin({ role: "superadmin", emailConfirmed: 0 });
      const earlierEmail = org.address();
      await org.user({ earlierEmail, earlierEmailUntil: relayer.now + DAY });
      for (const email of [outsider.email, root.email, earlierEmail]) bodyOf(await client.invite(email), 409);
      bodyOf(await client.get(`users/${outsider.id}/`), 404);
      await Promise.all([outsider.signIn(), root.signIn()]);
    });
  });

  describe("reading", () => {
    it("gives every field of the reference, and four fewer in the list", async () => {
      const policy = { minLength: 9, digitRequired: true, expirationDays: 90, maxFailedAttempts: 3 };
      const user = await org.user({ firstName: "Zoë", lastName: "Müller", origin: "LDAP", originId: "cn=zoe" });
      await user.enrolTotp();
      await user.post("/v1/sessions/verify", { code: user.backupCodes[0], trustDevice: true });
      await org.edit({ archivable: true, passwordPolicy: policy });
      await client.importCsv(`email,first_name,last_name,group\n${user.email},a,b,Sales`);
      const now = toSeconds(relayer.now);

      const { archivable, connectors, groups, updated_at, ...listed } = await client.detail(user.id);
      expect(listed).to.deep.equal({
        ...{ id: user.id, first_name: "Zoë", last_name: "Müller", email: user.email, organisation_id: org.id },
        ...{ origin: "LDAP", origin_id: "cn=zoe", comment: "", confirmed: true, login_password_set: true },
        ...{ block_login: false, user_state: "Enabled", registration_token: null, token_validity: null },
        ...{ joined: now, last_usage: now },
        password_policy: [
          {
            ...{ min_length: 9, symbol_required: false, digit_required: true, upper_case_letter_required: false },
            ...{ lower_case_letter_required: false, expiration: 90, max_failed_attempts: 3 },
          },
        ],
      });
      expect([archivable, updated_at]).to.deep.equal([true, now]);
      expect(groups).to.deep.equal([{ id: groups[0].id, title: "Sales", admin_editable: true }]);
      expect(connectors.map(({ origin }) => origin)).to.deep.equal(["Reg. with Org/User token", "Password login"]);
      for (const { udid_hash, origin: _origin, ...connector } of connectors) {
        expect(udid_hash).to.match(/^[0-9a-f]{64}$/);
        expect(connector).to.deep.equal({
          ...{ connector_state: "Enabled", pns_type: "ws", pns_appid: "", client_v: "", user_agent: "node" },
          ...{ created_at: now, updated_at: now },
        });
      }
      expect(bodyOf(await client.get("users/"), 200)).to.deep.include(listed);
    });

    it("lists the admin's organisation, and all organisations for a superadmin", async () => {
      const users = [await org.user(), await (await newOrganisation(relayer)).user(), await relayer.passwordUser()];
      async function seenBy(one) {
        const ids = bodyOf(await one.get("users/"), 200).map(({ id }) => id);
        return users.map(({ id }) => ids.includes(id));
      }
      expect(await seenBy(client)).to.deep.equal([true, false, false]);
      expect(await seenBy(await superadmin())).to.deep.equal([true, true, false]);
    });

    for (const header of ["if_modified_since", "If-Modified-Since"]) {
      it(`filters by ${header}`, async () => {
        const [edited, signedIn] = [await org.user(), await org.user()];
        relayer.advance(HOUR);
        const since = { [header]: new Date(relayer.now).toUTCString() };
        expect(bodyOf(await client.get("users/", since), 200)).to.deep.equal([]);
        await client.put(`users/${edited.id}/`, { comment: "new" });
        await signedIn.signIn();
        expect(bodyOf(await client.get("users/", since), 200).map(({ id }) => id)).to.deep.equal([edited.id]);
        for (const bad of ["1", "Sun, 06 Foo 1994 08:49:37 GMT"])
          bodyOf(await client.get("users/", { [header]: bad }), 400);
      });
    }
  });

  describe("updating", () => {
    it("changes what is sent and nothing else", async () => {
      const { id, email } = await org.user({ lastName: "Kept" });
      const rights = {
        role: "superadmin",
        permissions: ["allow_modify_admins"],
        organisation_id: 1,
        email: "a@b.example",
      };
      const updated = bodyOf(await client.put(`users/${id}/`, { first_name: "New", comment: "c", ...rights }), 200);
      expect(updated).to.include({
        first_name: "New",
        last_name: "Kept",
        comment: "c",
        email,
        organisation_id: org.id,
      });
      expect(updated).to.deep.equal(await client.detail(id));
      await relayer.onAccount(id, async (_tx, account) =>
        expect(account).to.include({ role: "user", permissions: "[]" }),
      );
    });

    it("sets and removes the password, which ends sessions and skips no second factor", async () => {
      const user = await (await org.user()).enrolTotp();
      bodyOf(await client.put(`users/${user.id}/`, { login_password: "12345678" }), 200);
      expectProblem(await user.get("/v1/factors"), 401, "invalid_session");
      expect(bodyOf(await signIn(user.email, "12345678"), 201).level).to.equal("basic");
      expect(bodyOf(await client.put(`users/${user.id}/`, { login_password: "" }), 200).login_password_set).to.equal(
        false,
      );
      bodyOf(await signIn(user.email, "12345678"), 401);
    });

    it("makes a one-time password that works once", async () => {
      const { id, email } = await org.user();
      const { one_time_password } = bodyOf(await client.put(`users/${id}/`, { set_one_time_password: true }), 200);
      expect(bodyOf(await signIn(email, one_time_password), 201).mustChangePassword).to.equal(true);
      bodyOf(await signIn(email, one_time_password), 401);
    });

    it("refuses with 406, and then changes nothing", async () => {
      const { id } = await org.user({ origin: "LDAP", firstName: "Same" });
      await org.edit({ passwordPolicy: { digitRequired: true } });
      for (const body of [
        { first_name: "Other" },
        { last_name: "Other", login_password: "12345678" },
        { login_password: "1234567" },
        { login_password: "no digits here" },
        { login_password: "12345678", set_one_time_password: true },
      ]) {
        bodyOf(await client.put(`users/${id}/`, { comment: "lost", ...body }), 406);
      }
      expect(bodyOf(await client.put(`users/${id}/`, { first_name: "Same" }), 200).comment).to.equal("");
    });

    it("shows a blocked login, which a new password lifts", async () => {
      const { id, email } = await org.user();
      await org.edit({ passwordPolicy: { maxFailedAttempts: 2 } });
      for (const password of ["wrong", "wrong", PASSWORD]) bodyOf(await signIn(email, password), 401);
      expect((await client.detail(id)).block_login).to.equal(true);
      expect(bodyOf(await client.put(`users/${id}/`, { login_password: "12345678" }), 200).block_login).to.equal(false);
      bodyOf(await signIn(email, "12345678"), 201);
    });
  });

  describe("disabling, enabling and deleting", () => {
    async function userWithWallet() {
      const user = await (await org.user()).enrolTotp();
      const wallet = await fundedWallet();
      bodyOf(await user.linkWallet(wallet), 201);
      return Object.assign(user, { wallet });
    }

    it("ends logins and approvals until the user is enabled, and starts no hold", async () => {
      const user = await userWithWallet();
      bodyOf(await user.approve(), 201);
      bodyOf(await client.put(`users/${user.id}/disable/`), 200);
      bodyOf(await client.put(`users/${user.id}/disable/`), 409);
      expect((await client.detail(user.id)).user_state).to.equal("Disabled");
      expectProblem(await user.approve(), 401, "invalid_session");
      expectProblem(await signIn(user.email, PASSWORD), 403, "account_disabled");
      expectProblem(await user.post("/v1/sessions", await relayer.signChallenge(user.wallet)), 403, "account_disabled");

      bodyOf(await client.delete(`users/${user.id}/disable/`), 200);
      bodyOf(await client.delete(`users/${user.id}/disable/`), 409);
      expectProblem(await user.approve(), 401, "invalid_session");
      bodyOf(await (await user.again()).approve(), 201);
    });

    describe("while the owner is disabled, and so cannot undo a hold", () => {
      /** An admin who has the wallet's key enrols a factor of their own, and waits for longer than the hold. */
      async function waitOutHold() {
        const owner = await userWithWallet();
        await relayer.onAccount(owner.id, (tx, account) => resetFactors(tx, account, {}));
        const thief = await (await owner.again({ wallet: undefined })).enrolTotp();
        bodyOf(await client.put(`users/${owner.id}/disable/`), 200);
        relayer.advance(8 * DAY);
        await cleanUpJob(relayer.services)();
        return { owner, asThief: () => thief.again({ wallet: owner.wallet }) };
      }

      it("the hold does not run out, and starts over once they are enabled", async () => {
        const { owner, asThief } = await waitOutHold();
        bodyOf(await client.delete(`users/${owner.id}/disable/`), 200);
        const thief = await asThief();
        expectProblem(await thief.approve(), 403, "wallet_on_hold");
        expectProblem(await thief.post("/v1/holds/undo", { code: thief.nextCode() }), 403, "invalid_code");
        bodyOf(await (await owner.again()).post("/v1/holds/undo", { code: owner.nextCode() }), 204);
        bodyOf(await (await owner.again()).approve(), 201);
      });

      it("the new factor does not become one that outlives the account's deletion", async () => {
        const { owner, asThief } = await waitOutHold();
        bodyOf(await client.delete(`users/${owner.id}/`), 200);
        const thief = await asThief();
        expectProblem(await thief.tryCode(thief.nextCode()), 403, "invalid_code");
        await (await owner.again()).verify();
      });

      it("a hold that was over before does not come back", async () => {
        const owner = await userWithWallet();
        await relayer.onAccount(owner.id, (tx, account) => startHold(tx, account, null));
        relayer.advance(8 * DAY);
        bodyOf(await client.put(`users/${owner.id}/disable/`), 200);
        bodyOf(await client.delete(`users/${owner.id}/disable/`), 200);
        bodyOf(await (await owner.again()).approve(), 201);
      });
    });

    it("frees a licence, and needs one back", async () => {
      const { id } = await org.user();
      await org.edit({ licenses: 1 });
      bodyOf(await client.invite(org.address()), 402);
      await client.put(`users/${id}/disable/`);
      bodyOf(await client.invite(org.address()), 200);
      bodyOf(await client.delete(`users/${id}/disable/`), 402);
    });

    it("deletes a disabled user only, frees the address and keeps the wallet guarded", async () => {
      const user = await userWithWallet();
      const path = `users/${user.id}/`;
      await client.importCsv(`email,first_name,last_name,group\n${user.email},a,b,Sales`);
      bodyOf(await client.delete(path), 409);
      await client.put(`${path}disable/`);
      bodyOf(await client.delete(path), 200);
      const gone = { deleted: true, user_state: "Deleted", email: "", groups: [], connectors: [] };
      expect(await client.detail(user.id)).to.deep.include(gone);
      for (const reply of [client.delete(path), client.put(path, {}), client.delete(`${path}disable/`)]) {
        bodyOf(await reply, 404);
      }
      bodyOf(await client.invite(user.email), 200);
      expectProblem(await (await user.again()).post("/v1/factors", { type: "totp" }), 403, "verification_required");
    });

    it("leaves a federated user to their own backend", async () => {
      const { id } = await org.user({ origin: "Federated" });
      bodyOf(await client.put(`users/${id}/disable/`), 404);
      await relayer.onAccount(id, { state: "disabled" });
      bodyOf(await client.delete(`users/${id}/disable/`), 404);
      bodyOf(await client.delete(`users/${id}/`), 409);
    });

    it("answers 404 for an unknown user, and 409 for one of a disabled organisation", async () => {
      const [root, { id }] = [await superadmin(), await org.user()];
      await org.edit({ disabled: true });
      for (const [user, status] of [
        [id, 409],
        [crypto.randomUUID(), 404],
        ["%00", 404],
      ]) {
        const path = `users/${user}/`;
        const replies = [root.get(path), root.put(path, {}), root.delete(path)];
        for (const reply of [...replies, root.put(`${path}disable/`), root.delete(`${path}disable/`)]) {
          bodyOf(await reply, status);
        }
      }
    });
  });
});
