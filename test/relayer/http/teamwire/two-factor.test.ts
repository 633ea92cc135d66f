import { expect } from "chai";
import { createHash } from "node:crypto";
import { DAY, HOUR, MINUTE, SECOND } from "../../../../relayer/common/clock";
import { newOrganisation } from "../../../support/admin";
import { fundedWallet } from "../../../support/chain";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { readJpegQr, teamwireAs, TeamwireClient } from "../../../support/teamwire";
import { totpAt } from "../../../support/user";

const hashOf = ({ email }) => createHash("sha256").update(email).digest("hex");

describe("Teamwire: admins' login and 2FA", () => {
  const relayer = useRelayer({ sms: true });
  let org;
  before(async () => (org = await newOrganisation(relayer)));

  const logIn = (admin, token?) => new TeamwireClient(relayer).logIn(admin, token);
  const enrolledAdmin = async (columns = {}) => (await org.admin(columns)).enrolTotp();

  describe("login", () => {
    it("sets a strict, script-proof cookie, which logout ends", async () => {
      const client = new TeamwireClient(relayer);
      const reply = await client.logIn(await org.admin());
      expect(bodyOf(reply, 200)).to.deep.equal({});
      expect(reply.headers.get("set-cookie")).to.match(
        /^admin-session=\w{64}\.[\w-]{43};.*; HttpOnly; SameSite=Strict$/,
      );
      bodyOf(await client.get("users"), 200);
      bodyOf(await client.post("logout/"), 200);
      expect(bodyOf(await client.get("users/"), 401)).to.have.all.keys("error");
    });

    it("answers a wrong password, a stranger and a plain user alike", async () => {
      const [admin, user] = [await org.admin(), await org.user()];
      const attempts = [{ ...admin, password: "wrong" }, { ...admin, email: org.address() }, user];
      const errors = await Promise.all(attempts.map(async (who) => bodyOf(await logIn(who), 401).error));
      expect(new Set(errors).size).to.equal(1);
    });

    it("refuses a disabled admin, and an expired session", async () => {
      const admin = await org.admin();
      const client = await teamwireAs(admin);
      relayer.advance(14 * DAY);
      bodyOf(await client.get("users/"), 401);
      await relayer.onAccount(admin.id, { state: "disabled" });
      bodyOf(await logIn(admin), 403);
    });

    it("gives no cookie without the token, and does not count a missing one as wrong", async () => {
      const admin = await enrolledAdmin();
      for (const token of [undefined, null, "", " ", undefined, undefined, admin.wrongCode()]) {
        const reply = await logIn(admin, token);
        expect([reply.status, reply.headers.get("set-cookie")]).to.deep.equal([401, null]);
      }
      const code = totpAt(admin.secret, relayer.now + 30 * SECOND);
      bodyOf(await logIn(admin, code), 200);
      bodyOf(await logIn(admin, code), 401);
      expectProblem(await admin.tryCode(code), 403, "invalid_code");
      bodyOf(await logIn(admin, admin.backupCodes[0]), 200);
    });

    it("takes no token of the native API as its cookie", async () => {
      const { token } = await enrolledAdmin();
      bodyOf(await new TeamwireClient(relayer, { cookie: `admin-session=${token}` }).get("users/"), 401);
    });

    it("takes no other login as its own, whatever name that login gave its client", async () => {
      const admin = await enrolledAdmin();
      const trusted = await admin.post("/v1/sessions/verify", { code: admin.nextCode(), trustDevice: true });
      const body = { email: admin.email, password: admin.password, deviceToken: bodyOf(trusted, 200).deviceToken };
      const headers = { "user-agent": "Teamwire admin API" };
      const { token, level } = bodyOf(await relayer.request("POST", "/v1/sessions", { body, headers }), 201);
      expect(level).to.equal("verified");
      const seal = (await teamwireAs(admin)).cookie.split(".")[1];
      for (const value of [token, `${token}.`, `${token}.${seal}`]) {
        bodyOf(await new TeamwireClient(relayer, { cookie: `admin-session=${value}` }).delete("2fa/"), 401);
      }
    });

    it("leaves a session nothing once a factor is enrolled elsewhere", async () => {
      const admin = await org.admin();
      const client = await teamwireAs(admin);
      await admin.enrolTotp();
      for (const reply of [client.get("users/"), client.get("2fa/"), client.post("2fa/"), client.delete("2fa/")]) {
        bodyOf(await reply, 401);
      }
    });

    it("refuses requests that a browser makes for another origin's page", async () => {
      const admin = await org.admin();
      const client = await teamwireAs(admin);
      for (const headers of [
        { "sec-fetch-site": "cross-site" },
        { "sec-fetch-site": "same-site" },
        { origin: "https://other.example" },
        { origin: "null" },
      ]) {
        bodyOf(await client.get("2fa/", headers), 403);
        bodyOf(await client.request("POST", "login/", { email: admin.email, password: admin.password }, headers), 403);
      }
      for (const headers of [{ "sec-fetch-site": "same-origin" }, { origin: relayer.url }]) {
        bodyOf(await client.get("users/", headers), 200);
      }
    });

    it("keeps an admin whose role requires a factor to the set-up routes", async () => {
      const strict = await newOrganisation(relayer, { mfaRoles: ["admin"] });
      const client = new TeamwireClient(relayer);
      expect(bodyOf(await client.logIn(await strict.admin()), 200)).to.deep.equal({ mfa_setup_required: true });
      bodyOf(await client.get("users/"), 403);
      const { secret } = await client.scan();
      bodyOf(await client.post("2fa/", { token: totpAt(secret, relayer.now) }), 200);
      bodyOf(await client.get("users/"), 200);
      bodyOf(await client.delete("2fa/"), 200);
      bodyOf(await client.get("users/"), 403);
    });
  });

  describe("set-up", () => {
    it("shows a JPEG whose secret, once confirmed, is asked for on every face", async () => {
      const admin = await org.admin();
      const client = await teamwireAs(admin);
      bodyOf(await client.post("2fa/", { token: "123456" }), 403);
      const { reply, uri, secret } = await client.scan();
      expect(reply.headers.get("content-type")).to.equal("image/jpeg");
      expect(uri).to.contain(`otpauth://totp/only2fa:${encodeURIComponent(admin.email)}?`);
      bodyOf(await logIn(admin), 200);

      admin.secret = secret;
      bodyOf(await client.post("2fa/", { token: admin.wrongCode() }), 403);
      bodyOf(await client.post("2fa", { token: totpAt(secret, relayer.now) }), 200);
      bodyOf(await logIn(admin), 401);
      bodyOf(await logIn(admin, admin.nextCode()), 200);
      await (await admin.again()).verify();
    });

    it("serves the Alt URL to the same session only, until the set-up is complete", async () => {
      const admin = await org.admin();
      const client = await teamwireAs(admin);
      const { reply, uri, secret } = await client.scan();
      const [base, path] = reply.headers.get("alt").split("/v15/admin/");
      expect(base).to.equal(relayer.config.http.publicUrl);
      expect(readJpegQr((await client.get(path)).bytes)).to.equal(uri);
      bodyOf(await new TeamwireClient(relayer).get(path), 401);
      bodyOf(await (await teamwireAs(admin)).get(path), 404);
      await client.post("2fa/", { token: totpAt(secret, relayer.now) });
      bodyOf(await client.get(path), 404);
    });
  });

  describe("disabling", () => {
    it("works for oneself on an older session, once", async () => {
      const admin = await enrolledAdmin();
      const client = await teamwireAs(admin);
      relayer.advance(HOUR);
      bodyOf(await client.delete("2fa/"), 200);
      bodyOf(await client.delete(`2fa/${hashOf(admin)}/`), 409);
      bodyOf(await logIn(admin), 200);
    });

    it("works for another admin, whose sessions end", async () => {
      const [client, other] = [await teamwireAs(await org.admin()), await enrolledAdmin()];
      bodyOf(await client.delete(`2fa/${hashOf(other).toUpperCase()}/`), 200);
      expectProblem(await other.get("/v1/factors"), 401, "invalid_session");
      bodyOf(await logIn(other), 200);
      bodyOf(await client.delete(`2fa/${hashOf(other)}`), 409);
    });

    it("finds admins only, and spares stronger ones", async () => {
      const client = await teamwireAs(await org.admin());
      bodyOf(await client.delete("2fa/nobody/"), 404);
      bodyOf(await client.delete(`2fa/${hashOf(await (await org.user()).enrolTotp())}/`), 404);
      bodyOf(await client.delete(`2fa/${hashOf(await enrolledAdmin({ role: "superadmin" }))}/`), 403);
    });
  });

  describe("recovery by SMS", () => {
    async function adminWithMobile(columns = {}) {
      const mobile = relayer.newPhone();
      return Object.assign(await enrolledAdmin({ mobile, ...columns }), { mobile });
    }
    const recover = ({ email, mobile }) => new TeamwireClient(relayer).post("2fa/recover/", { email, mobile });
    async function tokenFor(admin) {
      await relayer.flushOutbox();
      bodyOf(await recover(admin), 200);
      expect(relayer.sms.messages.at(-1).to).to.equal(admin.mobile);
      return relayer.sms.lastCode();
    }

    it("sends a token that logs in once, beside the password, and nowhere else", async () => {
      const admin = await adminWithMobile();
      const factors = (await admin.get("/v1/factors")).body;
      const token = await tokenFor(admin);
      expect((await admin.get("/v1/factors")).body).to.deep.equal(factors);
      expectProblem(await (await admin.again()).tryCode(token), 403, "invalid_code");
      bodyOf(await logIn({ ...admin, password: "wrong" }, token), 401);
      const statuses = await Promise.all([1, 2, 3].map(async () => (await logIn(admin, token)).status));
      expect(statuses.sort()).to.deep.equal([200, 401, 401]);
    });

    it("sends one a minute, even after the first is used, and the newer replaces the older", async () => {
      const admin = await adminWithMobile();
      await teamwireAs(admin, await tokenFor(admin));
      relayer.advance(59 * SECOND);
      const early = await recover(admin);
      expect([early.status, early.headers.get("retry-after")]).to.deep.equal([429, "1"]);
      relayer.advance(SECOND);
      const older = await tokenFor(admin);
      relayer.advance(MINUTE);
      const replies = await Promise.all([recover(admin), recover(admin)]);
      expect(replies.map(({ status }) => status).sort()).to.deep.equal([200, 429]);
      bodyOf(await logIn(admin, older), 401);
      bodyOf(await logIn(admin, relayer.sms.lastCode()), 200);
    });

    it("asks for no wait after the provider failed", async () => {
      const admin = await adminWithMobile();
      relayer.sms.mode = "fail";
      const failed = await recover(admin);
      relayer.sms.mode = "ok";
      bodyOf(failed, 503);
      await tokenFor(admin);
    });

    it("refuses with 401 or 409, and sends nothing", async () => {
      const admin = await adminWithMobile();
      const mobile = relayer.newPhone();
      const closed = await newOrganisation(relayer);
      const inClosed = await (await closed.admin({ mobile })).enrolTotp();
      await closed.edit({ disabled: true });
      const disabled = await enrolledAdmin({ mobile });
      await relayer.onAccount(disabled.id, { state: "disabled" });
      await relayer.flushOutbox();
      const sent = relayer.sms.messages.length;
      for (const [status, { email }, number = mobile] of [
        [401, admin],
        [401, admin, "not a number"],
        [401, { email: org.address() }],
        [401, await org.admin({ mobile })],
        [401, await enrolledAdmin()],
        [401, await (await org.user({ mobile })).enrolTotp()],
        [409, await enrolledAdmin({ mobile, emailConfirmed: 0 })],
        [409, disabled],
        [409, inClosed],
      ]) {
        bodyOf(await recover({ email, mobile: number }), status);
      }
      expect(relayer.sms.messages).to.have.length(sent);
      bodyOf(await recover({ email: admin.email.toUpperCase(), mobile: admin.mobile.replace("+41", "0041 ") }), 200);
    });

    it("shares the count of wrong codes, and expires", async () => {
      const admin = await adminWithMobile();
      const token = await tokenFor(admin);
      for (let count = 0; count < 4; count++) await admin.tryCode(admin.wrongCode());
      bodyOf(await logIn(admin, admin.wrongCode()), 401);
      bodyOf(await logIn(admin, token), 429);
      relayer.advance(10 * MINUTE);
      bodyOf(await logIn(admin, token), 401);
    });

    it("is void once a credential has changed", async () => {
      const admin = await adminWithMobile();
      const token = await tokenFor(admin);
      bodyOf(await admin.post("/v1/factors", { type: "backup" }), 201);
      bodyOf(await logIn(admin, token), 401);
    });

    for (const approving of [["totp"], ["totp", "sms"]]) {
      it(`lets the admin enrol again, with the wallet on hold, where ${approving.join(" and ")} may approve`, async () => {
        await relayer.restart({ approvals: { factors: approving } });
        const admin = await adminWithMobile();
        const wallet = await fundedWallet();
        bodyOf(await admin.linkWallet(wallet), 201);
        const token = await tokenFor(admin);
        expectProblem(await admin.approve(token, { primaryWallet: wallet.address }), 403, "invalid_code");

        const client = await teamwireAs(admin, token);
        bodyOf(await client.delete("2fa/"), 200);
        const { secret } = await client.scan();
        bodyOf(await client.post("2fa/", { token: totpAt(secret, relayer.now) }), 200);
        expect(bodyOf(await logIn(admin, admin.nextCode(secret)), 200).hold).to.have.property("until");

        const owner = await admin.again({ wallet });
        expectProblem(await owner.approve(owner.nextCode(secret)), 403, "wallet_on_hold");
        bodyOf(await owner.post("/v1/holds/undo", { code: owner.nextCode() }), 204);
        bodyOf(await client.get("users/"), 401);
      });
    }
  });
});

describe("Teamwire: behind HTTPS, with a provider that checks its own codes", () => {
  const relayer = useRelayer({ sms: "challenge-verify", config: { http: { publicUrl: "https://2fa.example.com" } } });

  it("recovers, and sets a cookie that only this host can set or read", async () => {
    const mobile = relayer.newPhone();
    const admin = await (await (await newOrganisation(relayer)).admin({ mobile })).enrolTotp();
    const client = new TeamwireClient(relayer);
    bodyOf(await client.post("2fa/recover/", { email: admin.email, mobile }), 200);
    const reply = await client.logIn(admin, relayer.sms.lastCode());
    expect(reply.headers.get("set-cookie")).to.match(/^__Host-admin-session=.*; Path=\/;.*; Secure;/);
    bodyOf(await client.get("users/"), 200);
  });
});
