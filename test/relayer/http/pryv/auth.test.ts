import { expect } from "chai";
import { bodyOf } from "../../../support/http";
import { APP_ID, expectPryvError, PryvUser, pryvUser, stream, tryRegister } from "../../../support/pryv";
import { useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

describe("Pryv service, registration and login", () => {
  const account = [
    stream("email", { type: "email/string" }),
    stream("badge", { isRequiredInValidation: true, isEditable: false }),
    stream("plan", { default: "free" }),
  ];
  const relayer = useRelayer({ config: { custom: { systemStreams: { account } }, service: { serial: 7 } } });
  const badge = { badge: "b" };

  it("describes the service, and serves the event types at the URL that it gives", async () => {
    const base = `http://localhost:${relayer.server.port}/pryv`;
    for (const path of ["reg/service/info", "some-user/service/info/"]) {
      const info = bodyOf(await relayer.request("GET", `/pryv/${path}`), 200);
      expect(info).to.include({ api: `${base}/{username}/`, register: `${base}/reg/`, version: "2.0.0", serial: "7" });
      expect(info).to.include.keys("name", "access", "home", "support", "terms");
      expect(info.meta).to.deep.equal({ apiVersion: "2.0.0", serverTime: relayer.now / 1000, serial: "7" });
      const { types } = bodyOf(await relayer.request("GET", new URL(info.eventTypes).pathname), 200);
      expect(types["mass/kg"].type).to.equal("number");
    }
  });

  it("logs in, describes the access, and logs out", async () => {
    const user = await pryvUser(relayer, { ...badge, language: "fr" });
    const login = bodyOf(await user.tryLogin({ username: ` ${user.username.toUpperCase()}`, appId: "other" }), 200);
    expect(login).to.have.keys("token", "apiEndpoint", "preferredLanguage", "meta");
    expect(login.preferredLanguage).to.equal("fr");
    const { token } = login;
    const info = bodyOf(await user.get("access-info", token), 200);
    expect(info).to.deep.include({ token, type: "personal", name: "other", user: { username: user.username } });

    bodyOf(await user.post("auth/logout", {}, token), 200);
    expectPryvError(await user.get("access-info", token), 403, "invalid-access-token");
    expect(bodyOf(await user.get("access-info"), 200).name).to.equal(APP_ID);
  });

  it("takes the token raw, as Bearer, as Basic or in the query, on its own user's path only", async () => {
    const [user, other] = [await pryvUser(relayer, badge), await pryvUser(relayer, badge)];
    const { token } = user;
    for (const header of [token, `Bearer ${token}`, `Basic ${btoa(`${token}:`)}`]) {
      bodyOf(await user.get("events/", header), 200);
    }
    bodyOf(await user.get(`events?auth=${token}`, ""), 200);
    expectPryvError(await user.get("events", ""), 401, "invalid-access-token");
    for (const path of ["events", "streams", "access-info"]) {
      expectPryvError(await other.get(path, token), 403, "invalid-access-token");
    }
    for (const path of ["", "events", "auth/logout", "mfa/deactivate"]) {
      expectPryvError(await other.post(path, [], token), 403, "invalid-access-token");
    }
  });

  it("answers alike for a wrong password and an unknown user", async () => {
    const user = await pryvUser(relayer, badge);
    const wrong = expectPryvError(await user.tryLogin({ password: "wrong" }), 401, "invalid-credentials");
    const unknown = await new PryvUser(relayer, "nobody-here").tryLogin();
    expect(expectPryvError(unknown, 401, "invalid-credentials")).to.deep.equal(wrong);
    expectPryvError(await user.tryLogin({ username: "nobody-here" }), 400, "invalid-operation");
  });

  for (const [param, value] of [
    ["username", "abcd"],
    ["username", "Capital"],
    ["username", "users"],
    ["password", undefined],
    ["appId", undefined],
    ["email", "not an address"],
    ["language", "Klingon!"],
    ["referer", 5],
  ]) {
    it(`refuses to register ${param}: ${value}`, async () => {
      const reply = await tryRegister(relayer, { ...badge, [param]: value });
      expect(expectPryvError(reply, 400, "invalid-parameters-format").data[0].param).to.equal(param);
    });
  }

  it("sets no column of the account from a registration's other members", async () => {
    const user = await pryvUser(relayer, { ...badge, role: "superadmin", emailConfirmed: 1 });
    const query = relayer.services.db.selectFrom("accounts").select(["role", "emailConfirmed"]);
    expect(await query.where("username", "=", user.username).execute()).to.deep.equal([
      { role: "user", emailConfirmed: 0 },
    ]);
  });

  it("words malformed and oversized bodies and unknown routes as Pryv does", async () => {
    const post = (body) => relayer.request("POST", "/pryv/reg/users", { body });
    expectPryvError(await post("{"), 400, "invalid-request-structure");
    expectPryvError(await post({ username: "x".repeat(300_000) }), 413, "payload-too-large");
    expectPryvError(await relayer.request("GET", "/pryv/some-user/webhooks"), 404, "unknown-resource");
  });

  it("serves an account from another face once it has a username", async () => {
    const native = await (await relayer.walletUser()).enrolTotp();
    bodyOf(await native.patch("/v1/account", { username: "wallet-owner", email: "owner@example.com" }), 200);
    expect((await native.put("/v1/account/password", { password: PASSWORD })).status).to.equal(204);

    const user = await new PryvUser(relayer, "wallet-owner").logIn(() => native.nextCode());
    expect(await user.fields()).to.include({ ":system:email": "owner@example.com", ":system:plan": "free" });
    bodyOf(await user.put("events/:system:plan", { content: "paid" }), 200);
  });

  it("gives no token to a user whose role requires a factor that they lack", async () => {
    const organisationId = await relayer.organisation({ mfaRoles: '["user"]' });
    await relayer.passwordUser({ organisationId, username: "must-enrol" });
    const error = expectPryvError(await new PryvUser(relayer, "must-enrol").tryLogin(), 403, "forbidden");
    expect(error.message).to.contain("requires a second factor");
  });
});

describe("Pryv's auth.trustedApps", () => {
  const trustedApps = "web@https://*.example.com*, *@http://localhost:3000, admin-*@https://example.org/admin/*, cli@*";
  const relayer = useRelayer({ config: { auth: { trustedApps } } });
  let user;
  before(async () => (user = await pryvUser(relayer)));

  for (const [appId, headers, status] of [
    ["web", { origin: "https://app.example.com" }, 200],
    ["web", { origin: "https://app.example.com:8443/reg/" }, 200],
    ["web", { referer: "https://app.example.com/login?next=1" }, 200],
    ["any", { origin: "http://localhost:3000" }, 200],
    ["admin-1", { referer: "https://example.org/admin/users" }, 200],
    ["cli", {}, 200],
    ["web", {}, 401],
    ["webs", { origin: "https://app.example.com" }, 401],
    ["web", { origin: "http://app.example.com" }, 401],
    ["web", { origin: "https://app.example.com.other.test" }, 401],
    ["web", { referer: "https://other.test/app.example.com" }, 401],
    ["web", { origin: "https://other.test", referer: "https://app.example.com/" }, 401],
    ["any", { origin: "http://localhost:30001" }, 401],
    ["admin-1", { referer: "https://example.org/blog" }, 401],
  ]) {
    it(`answers ${status} to ${appId} with ${JSON.stringify(headers)}`, async () => {
      bodyOf(await user.tryLogin({ appId }, headers), status);
    });
  }

  it("lets browsers call from the origins of trusted apps only", async () => {
    await relayer.restart({ auth: { trustedApps: "web@https://example.org/app/*" } });
    for (const [origin, allowed] of [
      ["https://example.org", "https://example.org"],
      ["https://other.test", null],
    ]) {
      const headers = { origin, "access-control-request-method": "PUT" };
      const reply = await relayer.request("OPTIONS", "/pryv/some-user/events/1", { headers });
      expect(reply.headers.get("access-control-allow-origin")).to.equal(allowed);
    }
  });
});
