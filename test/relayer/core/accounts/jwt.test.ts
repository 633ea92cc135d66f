import { expect } from "chai";
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader, generateKeyPair, jwtVerify, SignJWT } from "jose";
import { DAY, MINUTE, SECOND, toSeconds } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { User } from "../../../support/user";
import { wepayCaller } from "../../../support/wepay";
import { XivelyApp } from "../../../support/xively";

describe("JWTs", () => {
  const relayer = useRelayer({ sms: true });
  let app;
  before(async () => (app = await XivelyApp.create(relayer)));

  const current = (token) => relayer.request("GET", "/v1/sessions/current", { token });
  const renewed = async (jwt) => bodyOf(await app.renew(jwt), 200).jwt;
  const publishedKeys = async () => bodyOf(await relayer.request("GET", "/.well-known/jwks.json"), 200).keys;
  const proofIn = (jwt) => ({ amr: decodeJwt(jwt).amr, at: decodeJwt(jwt).auth_time });

  it("makes one key, on first use, and keeps it sealed across restarts", async () => {
    const stored = () => relayer.services.db.selectFrom("secrets").select("value").where("id", "=", "jwt").execute();
    expect(await stored()).to.be.empty;
    const [keys, same] = await Promise.all([publishedKeys(), publishedKeys()]);
    expect(keys).to.have.length(1).and.deep.equal(same);
    expect(keys[0]).to.have.keys("kty", "n", "e", "kid", "alg", "use");
    expect((await stored())[0].value).to.not.include(keys[0].n);

    const jwt = await app.jwt(await app.newUser());
    await relayer.restart();
    expect(await publishedKeys()).to.deep.equal(keys);
    bodyOf(await current(jwt), 200);
  });

  it("can be checked by an application with the published keys", async () => {
    const user = await app.newUser();
    const jwt = await app.jwt(user);
    const keys = createRemoteJWKSet(new URL("/.well-known/jwks.json", relayer.url));
    const checks = { issuer: relayer.config.http.publicUrl, currentDate: new Date(relayer.now) };
    const { payload } = await jwtVerify(jwt, keys, { ...checks, audience: `organisation:${app.accountId}` });
    expect(payload).to.include({
      userId: user.id,
      sub: user.id,
      accountId: String(app.accountId),
      expires: relayer.now + 20 * MINUTE,
      exp: toSeconds(relayer.now + 20 * MINUTE),
    });
    expect(decodeProtectedHeader(jwt).alg).to.equal("RS256");
    expect(decodeJwt(await renewed(jwt)).id).to.equal(payload.id);
  });

  it("is a bearer token on the native API and WePay for 20 minutes", async () => {
    const user = await (await app.newUser()).enrolTotp();
    const jwt = await app.jwt(user);
    relayer.advance(20 * MINUTE - SECOND);
    expect(bodyOf(await current(jwt), 200)).to.nested.include({ level: "verified", "account.id": user.id });
    expect(bodyOf(await wepayCaller(relayer, jwt)("find"), 200)).to.have.length(2);
    relayer.advance(SECOND);
    expectProblem(await current(jwt), 401, "invalid_session");
    bodyOf(await wepayCaller(relayer, jwt)("find"), 401);
  });

  it("is renewed after it has expired, for as long as its session lives", async () => {
    const jwt = await app.jwt(await app.newUser());
    const sessionEnd = relayer.now + 14 * DAY;
    relayer.advance(14 * DAY - MINUTE);
    const last = await renewed(jwt);
    expect(decodeJwt(last).expires).to.equal(sessionEnd);
    bodyOf(await current(last), 200);
    relayer.advance(MINUTE);
    bodyOf(await app.renew(last), 401);
  });

  const ENDINGS = {
    "a sign-out": (_user, token) => relayer.request("DELETE", "/v1/sessions/current", { token }),
    "a password change": (user) =>
      user.put("/v1/account/password", { password: "another long password", currentPassword: user.password }),
    "disabling the account": (user) => relayer.onAccount(user.id, { state: "disabled" }),
  };
  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`ends with ${name}`, async () => {
      const user = await app.newUser();
      const jwt = await app.jwt(user);
      await end(user, jwt);
      expectProblem(await current(jwt), 401, "invalid_session");
      bodyOf(await app.renew(jwt), 401);
    });
  }

  it("is not renewed once the account has enrolled elsewhere, until its session proves the factor", async () => {
    const user = await app.newUser();
    const jwt = await app.jwt(user);
    await user.enrolTotp();
    bodyOf(await app.renew(jwt), 401);
    await new User(relayer, { token: jwt, secret: user.secret }).verify();
    expect(proofIn(await renewed(jwt)).amr).to.include("mfa");
  });

  it("says what was proved and when, which only a step-up changes", async () => {
    const user = await app.newUser();
    expect(proofIn(await app.jwt(user))).to.deep.equal({ amr: ["pwd"], at: toSeconds(relayer.now) });

    await (await user.enrolTotp()).enrolSms();
    const jwt = await app.jwt(user);
    const atLogin = { amr: ["pwd", "otp", "mfa"], at: toSeconds(relayer.now) };
    expect(proofIn(jwt)).to.deep.equal(atLogin);
    relayer.advance(10 * MINUTE);
    expect(proofIn(await renewed(jwt))).to.deep.equal(atLogin);

    const stepUp = new User(relayer, { token: jwt, smsId: user.smsId });
    await stepUp.verify(await stepUp.smsCode());
    expect(proofIn(await renewed(jwt))).to.deep.equal({ amr: ["pwd", "sms", "mfa"], at: toSeconds(relayer.now) });
  });

  it("is refused if it is altered, unsigned or signed with another key", async () => {
    const jwt = await app.jwt(await app.newUser());
    const [header, payload, signature] = jwt.split(".");
    const [, othersPayload] = (await app.jwt(await app.newUser())).split(".");
    const signed = (alg, key) => new SignJWT(decodeJwt(jwt)).setProtectedHeader({ alg }).sign(key);
    const invalid = [
      `${header}.${othersPayload}.${signature}`,
      `${Buffer.from('{"alg":"none"}').toString("base64url")}.${payload}.`,
      await signed("RS256", (await generateKeyPair("RS256")).privateKey),
      await signed("HS256", Buffer.from((await publishedKeys())[0].n)),
      decodeJwt(jwt).id,
      "..",
    ];
    for (const token of invalid) {
      expectProblem(await current(token), 401, "invalid_session");
      bodyOf(await app.renew(token), 401);
    }
  });
});
