import { expect } from "chai";
import { parse as parseYaml } from "yaml";
import { fundedWallet } from "../../../support/chain";
import { bodyOf, expectProblem } from "../../../support/http";
import { startProvider, startSmsapi, PROVIDER_ENV } from "../../../support/providers";
import { expectPryvError, pryvUser } from "../../../support/pryv";
import { startRelayer, useRelayer } from "../../../support/relayer";
import { PASSWORD } from "../../../support/user";

const MINUTE = 60_000;
const otherThan = (code) => (code === "000000" ? "111111" : "000000");
/** Notices of a hold go through the same provider, in their own time. */
const lastRecipient = ({ sms }) => sms.messages.findLast(({ text }) => /code/i.test(text)).to;
const expectBadMfaToken = (reply) => expectPryvError(reply, 401, "invalid-access-token");
const expectWrongCode = (reply) =>
  expect(expectPryvError(reply, 400, "invalid-parameters-format").data).to.deep.equal({ id: "invalid-mfa-code" });
const recover = (user, fields) =>
  user.post("mfa/recover", { username: user.username, password: PASSWORD, ...fields }, "");

for (const mode of ["single", "challenge-verify"]) {
  describe(`Pryv MFA in ${mode} mode`, () => {
    const relayer = useRelayer({ sms: mode });
    const enrolled = async () => (await pryvUser(relayer)).enrol();
    const lastCode = () => relayer.sms.lastCode();
    afterEach(() => (relayer.sms.mode = "ok"));

    it("activates, confirms, and then asks for a code at each login", async () => {
      const user = await pryvUser(relayer);
      const activated = await user.post("mfa/activate", { phone: "+41791230000", message: "Code {{ code }}" });
      expect(bodyOf(activated, 302)).to.have.keys("mfaToken", "meta");
      expect(activated.headers.get("location")).to.equal(null);
      expect(bodyOf(await user.tryLogin(), 200)).to.have.property("token");

      const { mfaToken } = activated.body;
      expectWrongCode(await user.post("mfa/confirm", { code: otherThan(lastCode()) }, mfaToken));
      const { recoveryCodes } = bodyOf(await user.post("mfa/confirm", { code: lastCode() }, mfaToken), 200);
      expect(new Set(recoveryCodes).size).to.equal(10);

      const login = bodyOf(await user.tryLogin(), 200);
      expect(login).to.have.keys("mfaToken", "meta");
      expect(lastRecipient(relayer)).to.equal("+41791230000");
      expectWrongCode(await user.post("mfa/verify", { code: otherThan(lastCode()) }, login.mfaToken));
      expect(bodyOf(await user.post("mfa/challenge", {}, login.mfaToken), 200).message).to.be.a("string");
      const { token, apiEndpoint } = bodyOf(await user.post("mfa/verify", { code: lastCode() }, login.mfaToken), 200);
      expect(apiEndpoint).to.equal(`http://${token}@localhost:${relayer.server.port}/pryv/${user.username}/`);
      bodyOf(await user.get("events", token), 200);
      expectBadMfaToken(await user.post("mfa/verify", { code: lastCode() }, login.mfaToken));
    });

    it("lets one of many parallel confirmations through", async () => {
      const user = await pryvUser(relayer);
      const mfaToken = await user.activate();
      const replies = await Promise.all(
        [1, 2, 3, 4].map(() => user.post("mfa/confirm", { code: lastCode() }, mfaToken)),
      );
      expect(replies.filter(({ status }) => status === 200)).to.have.length(1);
    });

    it("replaces the earlier activation, with its recovery codes, once the new one is confirmed", async () => {
      const user = await enrolled();
      const { phone: oldPhone, recoveryCodes: oldCodes } = user;
      relayer.advance(10 * MINUTE);
      await user.activate();
      await user.logIn();
      expect(lastRecipient(relayer)).to.equal(oldPhone);

      await user.enrol();
      await user.enrol();
      const { factors } = bodyOf(await user.native().get("/v1/factors"), 200);
      expect(factors.map(({ type }) => type)).to.have.members(["sms", "backup"]);
      await user.logIn();
      expect(lastRecipient(relayer)).to.equal(user.phone);
      expectWrongCode(await recover(user, { recoveryCode: oldCodes[0] }));
    });

    it("reports a provider that is down, and still takes a recovery code", async () => {
      const user = await enrolled();
      relayer.sms.mode = "fail";
      const { mfaToken, challengeError } = bodyOf(await user.tryLogin(), 200);
      const error = expectPryvError(await user.post("mfa/challenge", {}, mfaToken), 400, "invalid-operation");
      expect(error.data).to.deep.equal({ id: "mfa-sms-provider-error" });
      expect(challengeError).to.deep.equal(error);
      bodyOf(await user.post("mfa/verify", { code: user.recoveryCodes[0] }, mfaToken), 200);
    });

    it("leaves nothing behind when the first code cannot be sent", async () => {
      const user = await pryvUser(relayer);
      relayer.sms.mode = "fail";
      const reply = await user.post("mfa/activate", { phone: relayer.newPhone(), message: "{{ code }}" });
      expectPryvError(reply, 400, "invalid-operation");
      expect(bodyOf(await user.native().get("/v1/factors"), 200).factors).to.deep.equal([]);
    });
  });
}

describe("Pryv MFA", () => {
  const relayer = useRelayer({ sms: true, config: { services: { mfa: { sessions: { ttlSeconds: 3600 } } } } });
  const enrolled = async () => (await pryvUser(relayer)).enrol();
  const lastCode = () => relayer.sms.lastCode();

  describe("the token of an activation", () => {
    it("opens no other route", async () => {
      const user = await pryvUser(relayer);
      const mfaToken = await user.activate();
      const code = lastCode();
      for (const path of ["mfa/verify", "mfa/activate", "mfa/deactivate", "auth/logout", "events", ""]) {
        expectBadMfaToken(await user.post(path, { code }, mfaToken));
      }
      expectBadMfaToken(await user.get("access-info", mfaToken));
      expectProblem(await relayer.request("GET", "/v1/factors", { token: mfaToken }), 401, "invalid_session");
      expectBadMfaToken(await (await pryvUser(relayer)).post("mfa/confirm", { code }, mfaToken));
      expectBadMfaToken(await user.post("mfa/confirm", { code }));
      bodyOf(await user.post("mfa/confirm", { code }, mfaToken), 200);
      expectBadMfaToken(await user.post("mfa/challenge", {}, mfaToken));
    });

    it("takes no other factor's code", async () => {
      const user = await pryvUser(relayer);
      const native = await user.native().enrolTotp();
      const mfaToken = await user.activate();
      expectWrongCode(await user.post("mfa/confirm", { code: native.nextCode() }, mfaToken));
      expectWrongCode(await user.post("mfa/confirm", { code: native.backupCodes[0] }, mfaToken));
    });

    it("ends with its session, with a newer activation, and with a factor enrolled meanwhile", async () => {
      const endings = [
        (user) => user.post("auth/logout"),
        (user) => user.activate(),
        async (user) => (await user.logIn()).native().enrolTotp(),
      ];
      for (const end of endings) {
        const user = await pryvUser(relayer);
        const mfaToken = await user.activate();
        const code = lastCode();
        await end(user);
        expectBadMfaToken(await user.post("mfa/confirm", { code }, mfaToken));
        expectBadMfaToken(await user.post("mfa/challenge", {}, mfaToken));
      }
    });
  });

  it("keeps both kinds of MFA token for sessions.ttlSeconds, across a restart", async () => {
    const [newcomer, member] = [await pryvUser(relayer), await enrolled()];
    for (const [wait, status] of [
      [60 * MINUTE, 401],
      [59 * MINUTE, 200],
    ]) {
      const steps = [
        [newcomer, "mfa/confirm", await newcomer.activate()],
        [member, "mfa/verify", await member.mfaToken()],
      ];
      relayer.advance(wait);
      await relayer.restart();
      for (const [user, path, token] of steps) {
        bodyOf(await user.post("mfa/challenge", {}, token), status);
        bodyOf(await user.post(path, { code: lastCode() }, token), status);
      }
    }
  });

  it("takes a login's MFA token on its own user's challenge and verify only", async () => {
    const [user, other] = [await enrolled(), await enrolled()];
    const mfaToken = await user.mfaToken();
    const code = lastCode();
    for (const path of ["mfa/confirm", "mfa/activate", "mfa/deactivate", "events", ""]) {
      expectBadMfaToken(await user.post(path, { code }, mfaToken));
    }
    expectBadMfaToken(await user.get("access-info", mfaToken));
    expectBadMfaToken(await other.post("mfa/verify", { code }, mfaToken));
    expectBadMfaToken(await user.post("mfa/verify", { code }));
    bodyOf(await user.post("mfa/verify", { code }, mfaToken), 200);
  });

  it("counts wrong codes across logins", async () => {
    const user = await enrolled();
    const first = await user.mfaToken();
    for (let guess = 0; guess < 5; guess++) {
      expectWrongCode(await user.post("mfa/verify", { code: otherThan(lastCode()) }, first));
    }
    const second = await user.mfaToken();
    const reply = await user.post("mfa/verify", { code: lastCode() }, second);
    expectPryvError(reply, 429, "too-many-attempts");
    expect(reply.headers.get("retry-after")).to.equal("30");
  });

  it("lets a TOTP code in once the number's cap is reached", async () => {
    const user = await enrolled();
    const native = await user.native().enrolTotp();
    for (let login = 0; login < 4; login++) await user.mfaToken();
    const { mfaToken, challengeError } = bodyOf(await user.tryLogin(), 200);
    expect(challengeError.message).to.contain("limits.messagesPerNumberPer10Minutes");
    bodyOf(await user.post("mfa/verify", { code: native.nextCode() }, mfaToken), 200);
  });

  it("challenges a phone that was added on another face, until the user activates one here", async () => {
    const user = await pryvUser(relayer);
    const { phone } = await user.native().enrolSms();
    await user.logIn();
    expect(lastRecipient(relayer)).to.equal(phone);
    await (await user.enrol()).logIn();
    expect(lastRecipient(relayer)).to.equal(user.phone);
  });

  it("names what is wrong with activation data", async () => {
    const user = await pryvUser(relayer);
    for (const [data, named] of [
      [{ phone: 41791230000 }, "phone"],
      [{ phone: relayer.newPhone() }, '"message"'],
      [[], "body"],
      [Object.fromEntries(Array.from({ length: 21 }, (_, key) => [key, ""])), "at most 20"],
    ]) {
      const { message } = expectPryvError(await user.post("mfa/activate", data), 400, "invalid-parameters-format");
      expect(message).to.contain(named);
    }
  });

  it("gives a token from before the first factor no rights but to log out", async () => {
    const user = await pryvUser(relayer);
    const stale = user.token;
    await (await user.logIn()).enrol();
    user.token = stale;
    const event = { streamIds: [":_system:language"], type: "language/iso-639-1", content: "fr" };
    for (const reply of [
      await user.post("mfa/deactivate"),
      await user.post("mfa/activate", { phone: relayer.newPhone(), message: "{{ code }}" }),
      await user.get("events"),
      await user.get("events/:_system:language"),
      await user.get("streams"),
      await user.post("events", event),
      await user.put("events/:_system:language", { content: "fr" }),
    ]) {
      expectPryvError(reply, 403, "forbidden");
    }
    const { results } = bodyOf(await user.post("", [{ method: "events.get", params: {} }]), 200);
    expect(results[0].error.id).to.equal("forbidden");
    bodyOf(await user.post("auth/logout"), 200);
  });

  it("deactivates on a personal token of any age, and can be activated again", async () => {
    const user = await enrolled();
    relayer.advance(24 * 60 * MINUTE);
    expect(bodyOf(await user.post("mfa/deactivate"), 200).message).to.equal("MFA deactivated.");
    expect(bodyOf(await user.tryLogin(), 200)).to.have.property("token");
    await (await user.enrol()).mfaToken();
  });

  describe("recover", () => {
    it("spends no code and no attempt on a wrong password, and ends every session", async () => {
      const user = await enrolled();
      const [recoveryCode] = user.recoveryCodes;
      for (let attempt = 0; attempt < 6; attempt++) {
        expectPryvError(await recover(user, { recoveryCode, password: "wrong" }), 401, "invalid-credentials");
      }
      expectWrongCode(await recover(user, { recoveryCode: "x".repeat(24) }));
      expect(bodyOf(await recover(user, { recoveryCode }), 200).message).to.equal("MFA deactivated.");

      expectPryvError(await user.get("events"), 403, "invalid-access-token");
      expectPryvError(await recover(user, { recoveryCode }), 400, "invalid-operation");
      expect(bodyOf(await user.tryLogin(), 200)).to.have.property("token");
    });

    it("takes recovery codes only", async () => {
      const user = await pryvUser(relayer);
      const native = await user.native().enrolTotp();
      expectWrongCode(await recover(user, { recoveryCode: native.nextCode() }));
    });

    it("leaves a guarded wallet guarded", async () => {
      const user = await pryvUser(relayer);
      const wallet = await fundedWallet();
      const owner = await user.native({ wallet }).enrolTotp();
      bodyOf(await owner.linkWallet(wallet), 201);
      bodyOf(await owner.approve(), 201);
      bodyOf(await recover(user, { recoveryCode: owner.backupCodes[0] }), 200);

      const thief = await owner.again();
      expectProblem(await thief.post("/v1/factors", { type: "totp" }), 403, "verification_required");
      const data = { phone: relayer.newPhone(), message: "{{ code }}" };
      expectPryvError(await user.post("mfa/activate", data, thief.token), 403, "forbidden");
      const again = await (await user.logIn()).native({ wallet }).enrolTotp();
      expectProblem(await again.approve(), 403, "wallet_on_hold");
    });
  });
});

describe("Pryv MFA in disabled mode", () => {
  const relayer = useRelayer({ sms: true });
  let user, native;
  before(async () => {
    user = await (await pryvUser(relayer)).enrol();
    native = await user.native().enrolTotp();
    // The notice of the new factor would otherwise be counted as a code.
    await relayer.flushOutbox();
    await relayer.restart({ services: { mfa: { mode: "disabled" } } });
  });

  it("turns off activate, confirm and challenge", async () => {
    expectPryvError(await user.post("mfa/activate", { phone: user.phone }), 503, "api-unavailable");
    for (const path of ["mfa/confirm", "mfa/challenge"]) {
      expectPryvError(await user.post(path, { code: "123456" }, await user.mfaToken()), 503, "api-unavailable");
    }
  });

  it("still asks for a factor, and takes a TOTP or recovery code", async () => {
    await relayer.flushOutbox();
    const sent = relayer.sms.requests.length;
    await user.logIn(() => native.nextCode());
    await user.logIn(() => user.recoveryCodes[0]);
    expect(relayer.sms.requests).to.have.length(sent);
    bodyOf(await recover(user, { recoveryCode: user.recoveryCodes[1] }), 200);
  });
});

describe("Pryv MFA with templates as Pryv's operators write them", () => {
  async function roundTrip(provider, yaml, data) {
    const relayer = await startRelayer({ config: parseYaml(yaml) });
    try {
      const user = await pryvUser(relayer);
      const { mfaToken } = bodyOf(await user.post("mfa/activate", data), 302);
      bodyOf(await user.post("mfa/confirm", { code: provider.lastCode() }, mfaToken), 200);
      await user.logIn(() => provider.lastCode());
    } finally {
      await Promise.all([relayer.close(), provider.close()]);
    }
  }

  it("sends a message that the user's data holds, already URL-encoded", async () => {
    const provider = await startProvider(({ query }, { messages }) => {
      messages.push({ to: query.numero, text: query.message });
      return [200, "0 | Accepted"];
    });
    const yaml = `
      services:
        mfa:
          mode: single
          sms:
            endpoints:
              single:
                url: '${provider.url}/send?message={{ message }}&from=My%20Lab&numero={{ number }}'
                method: 'GET'
              challenge: { url: '', method: POST, body: '', headers: {} }`;
    await roundTrip(provider, yaml, { number: "41791230001", message: "Lab%20code%3A%20{{ code }}" });
    expect(provider.messages[1]).to.deep.equal({ to: "41791230001", text: `Lab code: ${provider.lastCode()}` });
  });

  it("has the provider make and check the code", async () => {
    const provider = await startSmsapi();
    const headers = `{ authorization: 'Bearer: ${PROVIDER_ENV.SMSAPI_TOKEN}', 'content-type': 'application/json' }`;
    const yaml = `
      services:
        mfa:
          mode: challenge-verify
          sms:
            endpoints:
              challenge:
                url: '${provider.url}/mfa/codes'
                body: '{"phone_number":"{{ number }}"}'
                headers: ${headers}
              verify:
                url: '${provider.url}/mfa/codes/verifications'
                body: '{"phone_number":"{{ number }}","code":"{{ code }}"}'
                headers: ${headers}`;
    await roundTrip(provider, yaml, { number: "41791230002" });
    expect(provider.requests.at(-1).json).to.deep.equal({ phone_number: "41791230002", code: provider.lastCode() });
  });
});
