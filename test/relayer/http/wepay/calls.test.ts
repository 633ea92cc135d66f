import { expect } from "chai";
import { parseSetCookie } from "cookie";
import { URI } from "otpauth";
import { DAY, HOUR, MINUTE, SECOND } from "../../../../relayer/common/clock";
import { updateFactor } from "../../../../relayer/core/factors/factor";
import { bodyOf } from "../../../support/http";
import { readQr } from "../../../support/qr";
import { useRelayer } from "../../../support/relayer";
import { totpAt } from "../../../support/user";
import { platformToken, wepayCaller, wepayClient } from "../../../support/wepay";
import { XivelyApp } from "../../../support/xively";

const MFA_KEYS = ["mfa_id", "state", "type", "nickname", "factor_label"];
const ERRORS = { 401: "access_denied", 403: "access_denied", 429: "throttle_exceeded", 503: "processing_error" };

function expectError(reply, status, error_code) {
  const { error_description, ...rest } = bodyOf(reply, status);
  expect(rest).to.deep.equal({ error: ERRORS[status] ?? "invalid_request", error_code });
  return error_description;
}

describe("WePay", () => {
  const relayer = useRelayer({ sms: true });

  /** A user, with the two ways in which a platform calls for them. */
  async function newUser() {
    const user = await relayer.passwordUser();
    const token = await platformToken(relayer, user.id);
    return { user, call: wepayCaller(relayer, token), client: wepayClient(relayer, token) };
  }

  const newPhone = () => ({ country_code: "41", phone_number: relayer.newPhone().slice(3) });

  async function confirmSms(call, mfa_id, challenge = {}) {
    bodyOf(await call("send_challenge", { mfa_id }), 200);
    const reply = await call("confirm", { mfa_id, challenge: { code: relayer.sms.lastCode(), ...challenge } });
    return bodyOf(reply, 200).cookie.signature;
  }

  async function addSms(call, cookie?) {
    const phone = newPhone();
    const { mfa_id } = bodyOf(await call("create", { type: "sms", setup_data: phone, cookie }), 200);
    return { mfa_id, phone, cookie: await confirmSms(call, mfa_id) };
  }

  async function addAuthenticator(call, cookie?) {
    const { mfa_id, challenge_data } = bodyOf(await call("create", { type: "authenticator", cookie }), 200);
    const code = totpAt(challenge_data.qr.shared_secret, relayer.now);
    const confirmed = bodyOf(await call("confirm", { mfa_id, challenge: { code } }), 200);
    return {
      mfa_id,
      secret: challenge_data.qr.shared_secret,
      cookie: confirmed.cookie.signature,
      hold: confirmed.hold,
    };
  }

  it("lets the npm client set up a factor, then test and confirm a device", async () => {
    const { client } = await newUser();
    const setup_data = { country_code: "+1", phone_number: "2025550142" };
    const { challenge_data, ...factor } = await client("create", { type: "sms", nickname: "Work phone", setup_data });
    const { mfa_id } = factor;
    expect(mfa_id).to.satisfy(Number.isSafeInteger);
    expect({ ...factor, challenge_data }).to.deep.equal({
      mfa_id,
      state: "new",
      type: "sms",
      nickname: "Work phone",
      factor_label: "SMS: Phone number ending in 42.",
      challenge_data: { phone_number: "12025550142" },
    });
    const confirm = () => {
      const code = relayer.sms.lastCode("+12025550142");
      return client("confirm", { mfa_id, challenge: { code, keep_session: true, cookie_domain: ".example.com" } });
    };
    expect(await client("send_challenge", { mfa_id, force_voice: false })).to.deep.equal(factor);
    const { cookie, ...confirmed } = await confirm();
    expect(confirmed).to.deep.equal({ ...factor, state: "confirmed" });
    expect(cookie.signature).to.match(
      /^WSIG=[0-9a-f]{64}; Domain=\.example\.com; Path=\/; Expires=\w{3}, [^;]+ GMT; Secure; HttpOnly$/,
    );

    expect(await client("validate_cookie", { mfa_id, cookie: "" })).to.include({ error_code: 7102 });
    expect(await client("send_default_challenge", null)).to.deep.equal(confirmed);
    const { signature } = (await confirm()).cookie;
    expect(await client("validate_cookie", { mfa_id, cookie: signature })).to.deep.equal({ challenge_required: false });
    expect(await client("find")).to.deep.equal([confirmed]);
  });

  describe("create", () => {
    it("gives an authenticator's secret, and its QR code in three forms", async () => {
      const { call } = await newUser();
      const created = bodyOf(await call("create", { type: "authenticator", nickname: null, setup_data: null }), 200);
      expect(created).to.include({ state: "new", type: "authenticator", nickname: "Authenticator app" });
      const { qr } = created.challenge_data;
      expect(qr).to.have.keys("@1x", "@2x", "svg", "shared_secret");
      expect(URI.parse(readQr(qr["@1x"])).secret.base32).to.equal(qr.shared_secret);
      expect(readQr(qr["@2x"])).to.equal(readQr(qr["@1x"]));
      expect(atob(qr.svg.replace("data:image/svg+xml;base64,", ""))).to.match(/^<svg /);
    });

    it("gives backup codes that are confirmed at once", async () => {
      const { call } = await newUser();
      const { mfa_id, state, challenge_data } = bodyOf(await call("create", { type: "backup" }), 200);
      expect([state, challenge_data.backup_codes.length]).to.deep.equal(["confirmed", 10]);
      const confirmed = await call("confirm", { mfa_id, challenge: { code: challenge_data.backup_codes[3] } });
      expect(bodyOf(confirmed, 200)).to.have.keys(...MFA_KEYS, "cookie");
    });

    it("reads the country code as +1, as 1, as a number or not at all", async () => {
      const { call } = await newUser();
      for (const country_code of ["+1", "1", 1, "", null, undefined]) {
        const reply = await call("create", {
          type: "voice",
          setup_data: { country_code, phone_number: "(202) 555-0143" },
        });
        expect(bodyOf(reply, 200).challenge_data).to.deep.equal({ phone_number: "12025550143" });
      }
    });

    it("keeps a nickname of the longest length", async () => {
      const { call } = await newUser();
      const nickname = "é".repeat(2083);
      bodyOf(await call("create", { type: "authenticator", nickname }), 200);
      expect(bodyOf(await call("find"), 200)[0].nickname).to.equal(nickname);
      expectError(await call("create", { type: "authenticator", nickname: `${nickname}e` }), 400, 1003);
    });

    it("needs a valid cookie once there is a factor, even just after a code", async () => {
      const { call } = await newUser();
      const { cookie } = await addAuthenticator(call);
      const { cookie: anothers } = await addAuthenticator((await newUser()).call);
      for (const wrong of [undefined, "", "WSIG=", "WSIG=00", anothers]) {
        expectError(await call("create", { type: "backup", cookie: wrong }), 400, 7102);
      }
      expect(await addAuthenticator(call, cookie)).to.include({ hold: undefined });
    });

    it("starts a hold for an authenticator that is added on a cookie alone", async () => {
      const { call } = await newUser();
      const { cookie } = await addAuthenticator(call);
      relayer.advance(5 * MINUTE);
      const { hold } = await addAuthenticator(call, cookie);
      expect(hold).to.deep.equal({ until: new Date(relayer.now + 7 * DAY).toISOString() });
    });

    it("does not let a browser with an older cookie borrow the proof that another has just given", async () => {
      const { user, call } = await newUser();
      const { mfa_id, secret, cookie: older } = await addAuthenticator(call);
      relayer.advance(10 * MINUTE);
      bodyOf(await call("confirm", { mfa_id, challenge: { code: user.nextCode(secret) } }), 200);
      expect((await addAuthenticator(call, older)).hold).to.have.property("until");
    });
  });

  describe("challenges", () => {
    it("calls for a voice factor and for force_voice, and sends nothing for the other types", async () => {
      const { call } = await newUser();
      const sms = await addSms(call);
      const create = async (body) => bodyOf(await call("create", { ...body, cookie: sms.cookie }), 200).mfa_id;
      const channelsOf = async (body) => {
        await relayer.flushOutbox();
        const before = relayer.sms.messages.length;
        expect(bodyOf(await call("send_challenge", body), 200)).to.have.keys(MFA_KEYS);
        return relayer.sms.messages.slice(before).map(({ channel }) => channel);
      };
      expect(await channelsOf({ mfa_id: String(sms.mfa_id) })).to.deep.equal(["sms"]);
      expect(await channelsOf({ mfa_id: sms.mfa_id, force_voice: true })).to.deep.equal(["voice"]);
      bodyOf(await call("confirm", { mfa_id: sms.mfa_id, challenge: { code: relayer.sms.lastCode() } }), 200);
      const voice = await create({ type: "voice", setup_data: newPhone() });
      expect(await channelsOf({ mfa_id: voice })).to.deep.equal(["voice"]);
      for (const type of ["authenticator", "backup"]) {
        expect(await channelsOf({ mfa_id: await create({ type }), force_voice: true })).to.be.empty;
      }
    });

    it("makes the first factor the default on creation, until modify names another", async () => {
      const { call } = await newUser();
      const defaultId = async () => bodyOf(await call("send_default_challenge"), 200).mfa_id;
      expectError(await call("send_default_challenge"), 400, 1003);
      const { mfa_id: first } = bodyOf(await call("create", { type: "sms", setup_data: newPhone() }), 200);
      expect(await defaultId()).to.equal(first);
      const { mfa_id: second } = await addAuthenticator(call, await confirmSms(call, first));
      expect(await defaultId()).to.equal(first);

      relayer.advance(DAY);
      const modified = bodyOf(await call("modify", { mfa_id: second }), 200);
      expect(modified).to.have.keys(MFA_KEYS).and.include({ mfa_id: second, state: "confirmed" });
      expect(await defaultId()).to.equal(second);
    });
  });

  describe("cookies", () => {
    for (const [keep_session, lifetime] of [
      [true, 30 * DAY],
      [undefined, HOUR],
    ]) {
      it(`last ${lifetime / HOUR} h where keep_session is ${keep_session}`, async () => {
        const { call } = await newUser();
        const { mfa_id } = await addSms(call);
        const cookie = await confirmSms(call, mfa_id, { keep_session });
        expect(parseSetCookie(cookie).expires.getTime()).to.equal(relayer.now + lifetime);
        relayer.advance(lifetime - SECOND);
        bodyOf(await call("validate_cookie", { mfa_id, cookie }), 200);
        relayer.advance(SECOND);
        expectError(await call("validate_cookie", { mfa_id, cookie }), 400, 7102);
      });
    }

    it("are read as the name and value alone, or out of a Cookie header", async () => {
      const { call } = await newUser();
      const { mfa_id, cookie } = await addSms(call);
      const [pair] = cookie.split(";");
      for (const cookie of [pair, `theme=dark; ${pair}`])
        bodyOf(await call("validate_cookie", { mfa_id, cookie }), 200);
    });

    it("are trusted devices, which the native API lists and revokes", async () => {
      const { user, call } = await newUser();
      const { mfa_id, secret, cookie } = await addAuthenticator(call);
      await user.verify(user.nextCode(secret));
      const [device] = bodyOf(await user.get("/v1/devices"), 200).devices;
      bodyOf(await user.delete(`/v1/devices/${device.id}`), 204);
      expectError(await call("validate_cookie", { mfa_id, cookie }), 400, 7102);
    });

    it("take nothing but a domain, and refusing one costs no code", async () => {
      const { user, call } = await newUser();
      const { mfa_id, secret } = await addAuthenticator(call);
      const code = user.nextCode(secret);
      const confirm = (cookie_domain) => call("confirm", { mfa_id, challenge: { code, cookie_domain } });
      for (const domain of ["example.com; Path=/x", "example.com\n", "a..b"])
        expectError(await confirm(domain), 400, 1003);
      expect(bodyOf(await confirm(""), 200).cookie.signature).to.not.include("Domain");
    });
  });

  describe("find and modify", () => {
    it("lists factors from any face, by type if asked, and leaves passkeys out", async () => {
      const { user, call } = await newUser();
      await (await user.enrolTotp()).enrolSms();
      const passkey = bodyOf(await user.post("/v1/factors", { type: "passkey" }), 201);
      const typesOf = async (body) => bodyOf(await call("find/", body), 200).map(({ type }) => type);
      expect(await typesOf({})).to.deep.equal(["authenticator", "backup", "sms"]);
      expect(await typesOf({ challenge: "authenticator" })).to.deep.equal(["authenticator"]);
      expect(await typesOf({ challenge: "voice" })).to.be.empty;
      expectError(await call("send_challenge", { mfa_id: passkey.id }), 400, 1003);

      const id = Number(passkey.id);
      await relayer.onAccount(user.id, (tx) => updateFactor(tx, { id }, { state: "active" }));
      bodyOf(await user.patch(`/v1/factors/${id}`, { default: true }), 200);
      expect(bodyOf(await call("send_default_challenge"), 200).type).to.equal("authenticator");
    });

    it("lets a verified session of any age modify, but no first factor", async () => {
      const { user } = await newUser();
      await (await user.enrolTotp()).enrolSms();
      const basic = wepayCaller(relayer, (await user.again()).token);
      relayer.advance(DAY);
      bodyOf(await basic("find"), 200);
      expectError(await basic("modify", { mfa_id: user.smsId }), 403, 1010);
      bodyOf(await wepayCaller(relayer, user.token)("modify", { mfa_id: user.smsId }), 200);
    });

    it("does not make an unconfirmed factor the default", async () => {
      const { call } = await newUser();
      const { mfa_id } = bodyOf(await call("create", { type: "authenticator" }), 200);
      expect(expectError(await call("modify", { mfa_id }), 400, 1003)).to.match(/^Confirm the factor/);
    });
  });

  describe("reset", () => {
    const resetOf = (old_phone, changes = {}) => ({
      old_phone,
      security_questions_answered: true,
      original_ip: "2001:db8::7",
      ...changes,
    });
    const audited = ({ id }, action) =>
      relayer.services.db.selectFrom("auditLog").selectAll().where("accountId", "=", id).where("action", "=", action);

    it("removes every factor and cookie, and records the user's address", async () => {
      const { user, call, client } = await newUser();
      const { mfa_id, phone, cookie } = await addSms(call);
      await addAuthenticator(call, cookie);
      expect(await client("reset", resetOf(phone))).to.deep.equal([]);
      expect(await client("find")).to.deep.equal([]);
      expectError(await call("validate_cookie", { mfa_id, cookie }), 400, 7102);
      const { details } = await audited(user, "factors.reset").executeTakeFirstOrThrow();
      expect(JSON.parse(details)).to.include({ ip: "2001:db8::7" });
    });

    it("is refused to the user's own session, however fresh", async () => {
      const { user } = await newUser();
      await user.enrolSms();
      expectError(await wepayCaller(relayer, user.token)("reset", resetOf({ phone_number: user.phone })), 403, 1010);
    });

    it("needs a confirmed number, the acknowledgement and an IP address", async () => {
      const { call } = await newUser();
      const { phone, cookie } = await addSms(call);
      const unconfirmed = newPhone();
      bodyOf(await call("create", { type: "sms", setup_data: unconfirmed, cookie }), 200);
      for (const wrong of [unconfirmed, newPhone(), { phone_number: "12" }]) {
        expect(expectError(await call("reset", resetOf(wrong)), 400, 1003)).to.equal("Invalid phone number.");
      }
      for (const [field, wrong] of [
        ["security_questions_answered", false],
        ["security_questions_answered", "true"],
        ["original_ip", "1.2.3.256"],
      ]) {
        expect(expectError(await call("reset", resetOf(phone, { [field]: wrong })), 400, 1003)).to.include(field);
        expectError(await call("reset", resetOf(phone, { [field]: undefined })), 400, 1004);
      }
      expect(bodyOf(await call("find"), 200)).to.have.length(2);
    });

    it("bounds and records guesses at the number", async () => {
      const { user, call } = await newUser();
      const { phone } = await addSms(call);
      for (let guess = 0; guess < 10; guess++) expectError(await call("reset", resetOf(newPhone())), 400, 1003);
      expect(expectError(await call("reset", resetOf(phone)), 429, 1007)).to.include("limits.platformResetsPerHour");
      expect(await audited(user, "factors.reset_refused").execute()).to.have.length(10);
      relayer.advance(HOUR);
      bodyOf(await call("reset", resetOf(phone, { original_ip: "192.0.2.7" })), 200);
    });
  });

  describe("errors", () => {
    for (const [name, body, status, code, description] of [
      ["unknown", {}, 501, 1001, "no such route"],
      ["find", "{", 400, 1005, "not valid JSON"],
      ["find", { challenge: "email" }, 400, 1003, "challenge: "],
      ["find", { challenge: "x".repeat(300_000) }, 413, 1003, "262144 bytes"],
      ["create", {}, 400, 1004, "type is required."],
      ["create", { type: "totp" }, 400, 1003, "type: "],
      ["create", { type: "sms" }, 400, 1004, "setup_data is required."],
      ["create", { type: "sms", setup_data: {} }, 400, 1004, "setup_data.phone_number is required."],
      ["create", { type: "sms", setup_data: { phone_number: "555" } }, 400, 1003, "Invalid phone number."],
      ["validate_cookie", { mfa_id: 1 }, 400, 1004, "cookie is required."],
      ["send_challenge", {}, 400, 1004, "mfa_id is required."],
      ["send_challenge", { mfa_id: 2 ** 60 }, 400, 1003, "mfa_id: "],
      ["confirm", { mfa_id: 1, challenge: {} }, 400, 1004, "challenge.code is required."],
    ]) {
      it(`answers ${name} ${JSON.stringify(body).slice(0, 60)} with ${code}`, async () => {
        const said = expectError(await (await newUser()).call(name, body), status, code);
        expect(said).to.include(description);
      });
    }

    it("answers WePay's other calls with 1001, and a bad token with 1006", async () => {
      expectError(await relayer.request("POST", "/v2/checkout/create", { body: {} }), 501, 1001);
      for (const token of [undefined, "unknown"]) expectError(await wepayCaller(relayer, token)("find"), 401, 1006);
    });

    it("says `Invalid code` for a wrong code, and throttles after five", async () => {
      const { user, call } = await newUser();
      await user.enrolTotp();
      const guess = () => call("confirm", { mfa_id: user.totpId, challenge: { code: user.wrongCode() } });
      for (let count = 0; count < 5; count++) expect(expectError(await guess(), 400, 1003)).to.equal("Invalid code");
      const throttled = await guess();
      expectError(throttled, 429, 1007);
      expect(throttled.headers.get("retry-after")).to.equal("30");
    });

    it("knows nothing of another user's factor", async () => {
      const { call } = await newUser();
      const { cookie } = await addAuthenticator(call);
      const other = await (await relayer.passwordUser()).enrolTotp();
      const body = { mfa_id: other.totpId, cookie, challenge: { code: other.nextCode() } };
      for (const name of ["validate_cookie", "send_challenge", "confirm", "modify"]) {
        expect(expectError(await call(name, body), 400, 1003)).to.equal("This account has no such factor.");
      }
    });
  });

  it("enrols a user whose role requires MFA, with Xively's MFA token", async () => {
    const app = await XivelyApp.create(relayer, { mfaRoles: '["user"]' });
    const user = await app.newUser();
    const mfaToken = await app.mfaToken(user);
    const { secret } = await addAuthenticator(wepayCaller(relayer, mfaToken));
    bodyOf(await app.answer(mfaToken, user.nextCode(secret)), 200);
  });
});

describe("WePay without a provider", () => {
  const relayer = useRelayer();

  it("names the missing setting", async () => {
    const call = wepayCaller(relayer, (await relayer.passwordUser()).token);
    const reply = await call("create", { type: "sms", setup_data: { phone_number: "2025550142" } });
    expect(expectError(reply, 503, 1008)).to.include("services.mfa.mode");
  });
});
