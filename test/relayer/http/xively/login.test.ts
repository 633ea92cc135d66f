import { expect } from "chai";
import { parseSetCookie } from "cookie";
import { STATUS_CODES } from "node:http";
import { DAY } from "../../../../relayer/common/clock";
import { resetFactors } from "../../../../relayer/core/changes/remove-factors";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { User } from "../../../support/user";
import { XivelyApp } from "../../../support/xively";

function expectError(reply, statusCode) {
  const { message, ...rest } = bodyOf(reply, statusCode);
  expect(rest).to.deep.equal({ statusCode, error: STATUS_CODES[statusCode] });
  return message;
}

function cookiesOf({ headers }) {
  const cookies = headers.getSetCookie().map((line) => parseSetCookie(line));
  return Object.fromEntries(cookies.map((cookie) => [cookie.name, cookie]));
}

describe("Xively", () => {
  const ORIGIN = "https://app.example.com";
  const relayer = useRelayer({ sms: true, config: { http: { allowedOrigins: [ORIGIN] } } });
  let app;
  before(async () => (app = await XivelyApp.create(relayer, { mfaRoles: '["admin"]' })));

  describe("login-user", () => {
    it("gives a user without MFA a JWT in the body, a header and a cookie", async () => {
      const reply = await app.logIn(await app.newUser());
      const { jwt, csrfToken } = bodyOf(reply, 200);
      expect(reply.body).to.have.keys("jwt", "csrfToken");
      expect(jwt).to.match(/^eyJ0e/);
      expect(reply.headers.get("xively-access-token")).to.equal(jwt);

      const { "xively-access-token": access, "xively-csrf-token": csrf } = cookiesOf(reply);
      expect(access).to.include({ value: jwt, httpOnly: true, sameSite: "strict", maxAge: (14 * DAY) / 1000 });
      expect(csrf).to.include({ value: csrfToken, sameSite: "strict" }).and.not.have.property("httpOnly");
    });

    it("reads a form, an address in any case and a path with a trailing slash", async () => {
      const { email, password } = await app.newUser({ email: "a+b@example.com" });
      const body = new URLSearchParams({ emailAddress: email.toUpperCase(), password, accountId: app.accountId });
      const headers = { "content-type": "application/x-www-form-urlencoded" };
      expect(bodyOf(await app.post("auth/login-user/", { body: String(body), headers }), 200)).to.have.property("jwt");
    });

    it("answers alike for a wrong password, address or organisation", async () => {
      const user = await app.newUser();
      const replies = [
        await app.logIn(user, { password: "not the password" }),
        await app.logIn(user, { emailAddress: "nobody@example.com" }),
        await app.logIn(user, { accountId: await relayer.organisation() }),
        await app.logIn(user, { accountId: "0b1e7c52-6f0c-4a0e-9d55-0d6c1f3a9b11" }),
        await app.logIn(await relayer.passwordUser(), { accountId: "null" }),
      ];
      expect(new Set(replies.map((reply) => expectError(reply, 401))).size).to.equal(1);
    });

    for (const field of ["emailAddress", "password", "accountId"]) {
      it(`names a missing ${field}`, async () => {
        const reply = await app.logIn({ email: "a@example.com", password: "x" }, { [field]: undefined });
        expect(expectError(reply, 400)).to.equal(`${field} is required.`);
      });
    }

    it("refuses broken JSON, an oversized body and an unknown route in its own words", async () => {
      expectError(await app.post("auth/login-user", { body: "{" }), 400);
      expectError(await app.post("auth/login-user", { body: { password: "x".repeat(300_000) } }), 413);
      expectError(await app.post("auth/unknown"), 404);
    });

    it("refuses a disabled user, and a password that must be changed", async () => {
      for (const columns of [{ state: "disabled" }, { passwordUse: "must_change" }]) {
        const user = await app.newUser();
        await relayer.onAccount(user.id, columns);
        expectError(await app.logIn(user), 403);
      }
    });

    it("sets no cookie for another site's request, and lets a listed origin read the header", async () => {
      const { email, password } = await app.newUser();
      const reply = await app.post("auth/login-user", {
        body: { emailAddress: email, password, accountId: app.accountId },
        headers: { "sec-fetch-site": "cross-site", origin: ORIGIN },
      });
      expect(bodyOf(reply, 200)).to.have.property("jwt");
      expect(cookiesOf(reply)).to.be.empty;
      expect(reply.headers.get("access-control-expose-headers")).to.include("xively-access-token");
    });
  });

  describe("with MFA", () => {
    it("logs in with an authenticator, and spends the MFA token", async () => {
      const user = await (await app.newUser()).enrolTotp();
      const first = await app.logIn(user);
      const { mfaToken, csrfToken } = bodyOf(first, 202);
      expect(first.body).to.have.keys("mfaToken", "csrfToken");
      expect([first.headers.get("xively-access-token"), cookiesOf(first)]).to.deep.equal([null, {}]);

      expectError(await app.answer(mfaToken, user.wrongCode()), 401);
      const second = await app.answer(mfaToken, user.nextCode());
      expect(bodyOf(second, 200)).to.have.keys("status", "jwt", "csrfToken").and.include({ status: "allowed" });
      expect(second.body.csrfToken).to.not.equal(csrfToken);
      expect(cookiesOf(second)["xively-access-token"].value).to.equal(second.body.jwt);

      expectError(await app.answer(mfaToken, user.nextCode()), 401);
      expectProblem(await relayer.request("GET", "/v1/factors", { token: mfaToken }), 401, "invalid_session");
    });

    it("logs in with a text message, which is sent only when triggered", async () => {
      const user = await (await (await app.newUser()).enrolTotp()).enrolSms();
      await relayer.flushOutbox();
      const sent = relayer.sms.messages.length;
      const mfaToken = await app.mfaToken(user);
      expect(bodyOf(await app.trigger(mfaToken, "totp"), 202)).to.deep.equal({ status: "poll" });
      expect(relayer.sms.messages).to.have.length(sent);

      expect(bodyOf(await app.trigger(mfaToken), 202)).to.deep.equal({ status: "poll" });
      const code = relayer.sms.lastCode(user.phone);
      expectError(await app.answer(mfaToken, code, "totp"), 401);
      expectError(await app.answer(mfaToken, user.nextCode(), "sms"), 401);
      expect(bodyOf(await app.answer(mfaToken, code, "sms"), 200).status).to.equal("allowed");
    });

    it("takes a backup code as a totp code, also from a user who has only a phone", async () => {
      const user = await (await app.newUser()).enrolSms();
      expect(bodyOf(await app.answer(await app.mfaToken(user), user.backupCodes[0]), 200).status).to.equal("allowed");
    });

    it("refuses an unknown method, a missing code and an SMS to a user without a phone", async () => {
      const mfaToken = await app.mfaToken(await (await app.newUser()).enrolTotp());
      expect(expectError(await app.trigger(mfaToken, "push"), 400)).to.match(/^mfaMethod/);
      expect(expectError(await app.answer(mfaToken, undefined), 400)).to.equal("code is required.");
      expect(expectError(await app.trigger(mfaToken), 400)).to.match(/no phone number/);
      expectError(await app.answer(mfaToken, "123456", "sms"), 401);
    });

    it("takes nothing but a live MFA token in xively-mfa-token", async () => {
      const user = await (await (await app.newUser()).enrolTotp()).enrolSms();
      const expired = await app.mfaToken(user);
      relayer.advance(1800_000);
      for (const token of ["", "unknown", expired, user.token, await app.jwt(user)]) {
        expectError(await app.trigger(token), 401);
        expectError(await app.answer(token, user.nextCode()), 401);
      }
    });
  });

  describe("where the role requires MFA", () => {
    async function setupToken(user) {
      const reply = bodyOf(await app.logIn(user), 202);
      expect(reply).to.have.keys("mfaToken", "csrfToken", "mfaSetupRequired").and.include({ mfaSetupRequired: true });
      return reply.mfaToken;
    }

    it("lets the user enrol with the MFA token, and then log in with it or anew", async () => {
      const admin = await app.newUser({ role: "admin" });
      const token = await setupToken(admin);
      const enrolling = await new User(relayer, { email: admin.email, password: admin.password, token }).enrolTotp();
      expectProblem(await relayer.request("GET", "/v1/factors", { token }), 401, "invalid_session");

      const { jwt } = bodyOf(await app.answer(token, enrolling.nextCode()), 200);
      bodyOf(await relayer.request("GET", "/v1/devices", { token: jwt }), 200);
      expect(bodyOf(await app.logIn(admin), 202)).to.not.have.property("mfaSetupRequired");
      bodyOf(await app.renew(await app.jwt(enrolling)), 200);
    });

    it("lets that token do nothing else", async () => {
      const token = await setupToken(await app.newUser({ role: "admin" }));
      expectError(await app.answer(token, "123456"), 401);
      expectError(await app.renew(token), 401);
      for (const path of ["/v1/sessions/current", "/v1/wallets", "/v1/devices"]) {
        expectProblem(await relayer.request("GET", path, { token }), 401, "invalid_session");
      }
    });

    it("does not let a factor that was reset stand in for the enrolment", async () => {
      const admin = await (await app.newUser({ role: "admin" })).enrolTotp();
      await relayer.onAccount(admin.id, (tx, account) => resetFactors(tx, account, {}));
      expectError(await app.answer(await setupToken(admin), admin.nextCode()), 401);
    });
  });

  describe("renew-session", () => {
    it("takes the cookie only together with that session's CSRF token", async () => {
      const user = await (await app.newUser()).enrolTotp();
      const pending = bodyOf(await app.logIn(user), 202);
      const { jwt, csrfToken } = bodyOf(await app.answer(pending.mfaToken, user.nextCode()), 200);
      const another = bodyOf(await app.logIn(await app.newUser()), 200).csrfToken;
      const cookie = `xively-csrf-token=${csrfToken}; xively-access-token=${jwt}`;
      const renew = (headers) => app.post("sessions/renew-session", { headers: { cookie, ...headers } });

      expectError(await renew({}), 403);
      for (const wrong of ["", pending.csrfToken, another])
        expectError(await renew({ "xively-csrf-token": wrong }), 403);
      const reply = await renew({ "xively-csrf-token": csrfToken });
      expect(bodyOf(reply, 200)).to.deep.equal({ jwt: cookiesOf(reply)["xively-access-token"].value });
      expect(reply.body.jwt).to.not.equal(jwt);
    });

    it("takes no token but a JWT", async () => {
      const user = await (await app.newUser()).enrolTotp();
      for (const token of [undefined, await app.mfaToken(user), (await user.again()).token, user.token]) {
        expectError(await app.renew(token), 401);
      }
    });
  });
});

describe("Xively at an https address", () => {
  const relayer = useRelayer({ config: { http: { publicUrl: "https://id.example.com" } } });

  it("marks the cookies Secure", async () => {
    const app = await XivelyApp.create(relayer);
    const cookies = Object.values(cookiesOf(await app.logIn(await app.newUser())));
    expect(cookies.map(({ secure }) => secure)).to.deep.equal([true, true]);
  });
});
