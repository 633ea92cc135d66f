import { expect } from "chai";
import { normalisePhone } from "../../relayer/delivery/phone";
import { nativeRoutes } from "../../relayer/http/native/routes";
import { bodyOf } from "./http";
import { PryvUser } from "./pryv";
import { readQr } from "./qr";
import { TeamwireClient } from "./teamwire";
import { wepayCaller } from "./wepay";
import { XivelyApp } from "./xively";

// One driver for each face, so that one test can run on them all. A driver has the members that its face can offer:
//
// - `logIn(user)` passes the first factor. The login has `answer(code, type)`, and `text()`, which asks for an SMS.
// - `removeEarlier(login, user)` tries to remove factors from before a hold, once the login has been answered.
// - `admitsPassword(user)`: whether the password alone opens the account.
// - `addTotp(user)` and `addPhone(user, phone)` begin an enrolment, and give `confirm(code)`. `addPhone` sends the code.
// - `trustDevice(user)` gives a token for `isTrusted(user, token)`.
// - `tryToken(user, token)` calls the routes that take a session's token, and `tryPending` those of a second step.
//
// Whatever can be refused gives "accepted", "wrong", "throttled", "unavailable" or "refused".

/** `names` says how the face words a wrong code and a provider's failure. */
function judge(names) {
  return async (request) => {
    const reply = await request;
    if (reply.status < 400) return "accepted";
    if (reply.status === 429) return "throttled";
    const name = Object.keys(names).find((name) => names[name](reply));
    if (!name) expect(reply.status, reply.text).to.be.below(500);
    return name ?? "refused";
  };
}

const isUnavailable = ({ status }) => status === 503;

function native() {
  const verdict = judge({ wrong: ({ body }) => body.code === "invalid_code", unavailable: isUnavailable });
  async function add(user, body) {
    const reply = await user.post("/v1/factors", body);
    const path = `/v1/factors/${reply.body.id}`;
    const confirm = (code) => verdict(user.post(`${path}/confirm`, { code }));
    return { ...reply.body, path, confirm, verdict: await verdict(reply) };
  }
  return {
    takesWalletSessions: true,
    async logIn(user) {
      const session = await user.again();
      return {
        answer: (code) => verdict(session.tryCode(code)),
        text: () => verdict(session.post(`/v1/factors/${user.smsId}/challenge`)),
        session,
      };
    },
    removeEarlier: ({ session }, user) => verdict(session.delete(`/v1/factors/${user.totpId}`)),
    admitsPassword: async (user) => (await (await user.again()).get("/v1/devices")).status === 200,
    async addTotp(user) {
      const added = await add(user, { type: "totp" });
      if (added.qr) expect(readQr(added.qr)).to.equal(added.uri);
      return added;
    },
    async addPhone(user, phone) {
      const added = await add(user, { type: "sms", phone });
      user.smsId = added.id;
      if (added.verdict !== "accepted") return added;
      return { ...added, verdict: await verdict(user.post(`${added.path}/challenge`)) };
    },
    async trustDevice(user) {
      return bodyOf(await user.post("/v1/sessions/verify", { code: user.nextCode(), trustDevice: true }), 200)
        .deviceToken;
    },
    async isTrusted({ relayer, email, password }, deviceToken) {
      const reply = await relayer.request("POST", "/v1/sessions", { body: { email, password, deviceToken } });
      return bodyOf(reply, 201).level === "verified";
    },
    tryToken: ({ relayer }, token) =>
      nativeRoutes
        .filter(({ access }) => access !== "public")
        .map(({ method, path }) =>
          relayer.request(method.toUpperCase(), `/v1${path.replace(/:\w+/g, "1")}`, { token }),
        ),
  };
}

function xively() {
  const verdict = judge({ wrong: ({ body }) => /^That code/.test(body.message), unavailable: isUnavailable });
  const appOf = ({ relayer, organisationId }) => new XivelyApp(relayer, organisationId);
  return {
    async logIn(user) {
      const app = appOf(user);
      const pendingToken = await app.mfaToken(user);
      return {
        pendingToken,
        answer: (code, type) => verdict(app.answer(pendingToken, code, type === "sms" ? "sms" : "totp")),
        text: () => verdict(app.trigger(pendingToken)),
      };
    },
    admitsPassword: async (user) => (await appOf(user).logIn(user)).status === 200,
    tryToken: (user, token) => [appOf(user).renew(token)],
    tryPending: (user, token) => [appOf(user).trigger(token), appOf(user).answer(token, "123456")],
  };
}

function wepay() {
  const verdict = judge({ wrong: ({ body }) => body.error_description === "Invalid code", unavailable: isUnavailable });
  const callerOf = ({ relayer, token }) => wepayCaller(relayer, token);
  async function add(user, body) {
    const reply = await callerOf(user)("create", body);
    const { mfa_id, challenge_data } = reply.body;
    const confirm = (code) => verdict(callerOf(user)("confirm", { mfa_id, challenge: { code } }));
    return { mfa_id, qr: challenge_data?.qr, confirm, verdict: await verdict(reply) };
  }
  return {
    takesWalletSessions: true,
    async logIn(user) {
      const call = callerOf(await user.again());
      const factors = bodyOf(await call("find"), 200);
      const idOf = (type) => factors.findLast((one) => one.type === type.replace("totp", "authenticator")).mfa_id;
      return {
        call,
        async answer(code, type = "totp") {
          const reply = await call("confirm", { mfa_id: idOf(type), challenge: { code } });
          this.cookie = reply.body.cookie?.signature;
          return verdict(reply);
        },
        text: () => verdict(call("send_challenge", { mfa_id: idOf("sms") })),
      };
    },
    // New backup codes take the place of the earlier ones.
    removeEarlier: ({ call, cookie }) => verdict(call("create", { type: "backup", cookie })),
    async admitsPassword(user) {
      return (await callerOf(await user.again())("create", { type: "authenticator" })).status === 200;
    },
    async addTotp(user) {
      const { qr, ...added } = await add(user, { type: "authenticator" });
      return { ...added, secret: qr?.shared_secret, uri: qr && readQr(qr["@1x"]) };
    },
    async addPhone(user, phone_number) {
      const added = await add(user, { type: "sms", setup_data: { phone_number } });
      if (added.verdict !== "accepted") return added;
      return { ...added, verdict: await verdict(callerOf(user)("send_challenge", { mfa_id: added.mfa_id })) };
    },
    async trustDevice(user) {
      const challenge = { code: user.nextCode(), keep_session: true };
      return bodyOf(await callerOf(user)("confirm", { mfa_id: user.totpId, challenge }), 200).cookie.signature;
    },
    async isTrusted(user, cookie) {
      return (await callerOf(user)("validate_cookie", { mfa_id: user.totpId, cookie })).status === 200;
    },
    tryToken: ({ relayer }, token) =>
      "create validate_cookie send_challenge send_default_challenge confirm find modify reset"
        .split(" ")
        .map((name) => wepayCaller(relayer, token)(name)),
  };
}

function pryv() {
  const says = (id) => (reply) => reply.body.error.data?.id === id;
  const verdict = judge({ wrong: says("invalid-mfa-code"), unavailable: says("mfa-sms-provider-error") });
  const personOf = ({ relayer, username }, token?) => new PryvUser(relayer, username, token);
  const tryLogin = async (user) => bodyOf(await personOf(user).tryLogin({ password: user.password }), 200);
  return {
    async logIn(user) {
      const { mfaToken } = await tryLogin(user);
      const pending = personOf(user, mfaToken);
      return {
        pendingToken: mfaToken,
        async answer(code) {
          const reply = await pending.post("mfa/verify", { code });
          this.token = reply.body.token;
          return verdict(reply);
        },
        text: () => verdict(pending.post("mfa/challenge")),
      };
    },
    removeEarlier: ({ token }, user) => verdict(personOf(user, token).post("mfa/deactivate")),
    admitsPassword: async (user) => "token" in (await tryLogin(user)),
    async addPhone(user, phone) {
      const reply = await personOf(user, user.token).post("mfa/activate", { phone, message: "{{ code }}" });
      const confirm = (code) => verdict(personOf(user, reply.body.mfaToken).post("mfa/confirm", { code }));
      return { confirm, verdict: await verdict(reply) };
    },
    tryToken: (user, token) => [
      ...["access-info", "streams", "events"].map((path) => personOf(user, token).get(path)),
      ...["mfa/activate", "mfa/confirm", "mfa/deactivate", "auth/logout"].map((path) =>
        personOf(user, token).post(path),
      ),
      personOf(user, token).post("", []),
    ],
    tryPending: (user, token) =>
      ["mfa/challenge", "mfa/verify"].map((path) => personOf(user, token).post(path, { code: "123456" })),
  };
}

function teamwire() {
  const verdict = judge({ wrong: ({ body }) => /^That code/.test(body.error), unavailable: isUnavailable });
  return {
    // Both factors come in one request, and the SMS is a recovery token for the admin's mobile number.
    async logIn(user) {
      const { relayer, id, email, phone } = user;
      if (phone) await relayer.onAccount(id, { mobile: normalisePhone(phone) });
      const client = new TeamwireClient(relayer);
      return {
        client,
        answer: (code) => verdict(client.logIn(user, code)),
        text: () => verdict(client.post("2fa/recover/", { email, mobile: phone })),
      };
    },
    removeEarlier: ({ client }) => verdict(client.delete("2fa/")),
    admitsPassword: async (user) => (await new TeamwireClient(user.relayer).logIn(user)).status === 200,
    async addTotp(user) {
      const client = new TeamwireClient(user.relayer);
      bodyOf(await client.logIn(user), 200);
      const { reply, uri, secret } = await client.scan();
      return {
        uri,
        secret,
        confirm: (token) => verdict(client.post("2fa/", { token })),
        verdict: await verdict(reply),
      };
    },
    tryToken({ relayer }, token) {
      const client = new TeamwireClient(relayer, { cookie: `admin-session=${token}` });
      const posts = ["2fa/", "users/", "users/bulk/", "users/csv/", "logout/"].map((path) => client.post(path));
      return [client.get("2fa/"), client.delete("2fa/"), client.get("users/"), ...posts];
    },
  };
}

export const FACES = { native: native(), Xively: xively(), WePay: wepay(), Pryv: pryv(), Teamwire: teamwire() };
