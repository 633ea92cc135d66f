import { expect } from "chai";
import { messengerFor, recordingLog, refusalOf } from "../../support/delivery";
import { startProvider, startSmsProvider } from "../../support/providers";

const recipient = { phone: "+41791234567", language: "fr" };

describe("messenger", () => {
  let provider, reply, log;

  beforeEach(async () => {
    reply = [200];
    log = recordingLog();
    provider = await startProvider(() => reply);
  });
  afterEach(() => provider.close());

  const single = (endpoint, more = {}) =>
    messengerFor({ mode: "single", sms: { endpoints: { single: { url: provider.url, ...endpoint } } }, ...more }, log);
  const challengeVerify = (verify = {}, challenge = {}) => {
    const endpoints = {
      challenge: { url: provider.url, ...challenge },
      verify: { url: provider.url, body: "code={{ code }}", ...verify },
    };
    return messengerFor({ mode: "challenge-verify", sms: { endpoints } }, log);
  };

  describe("with no provider", () => {
    it("names the setting", async () => {
      const messenger = messengerFor(undefined);
      const refusal = await refusalOf(messenger.sendCode("sms", recipient, "123456"));
      expect(refusal).to.include({ code: "provider_unavailable", reason: "not_configured" });
      expect(refusal.message).to.include("services.mfa.mode");
      expect(messenger.canNotify).to.be.false;
      expect(() => single({}).assertAvailable("voice")).to.throw("services.mfa.voice.endpoints.single");
    });

    it("prints instead of sending when told to, whatever the mode", async () => {
      for (const mode of ["disabled", "single", "challenge-verify"]) {
        const messenger = single({ body: "{{ message }}" }, { mode, printMessages: true });
        expect(await messenger.sendCode("sms", recipient, "123456")).to.eql({ checkedBy: "relayer" });
        await messenger.sendNotice(recipient.phone, "A hold began");
        expect(log.lines.at(-2)).to.match(/\+41791234567.*123456/);
        expect(log.lines.at(-1)).to.include("A hold began");
      }
      expect(provider.requests).to.eql([]);
    });
  });

  describe("variables", () => {
    it("offers a phone's number, language, message and code", async () => {
      const body = "p={{ phone }}&n={{number}}&l={{ language }}&m={{ message }}&c={{ code }}";
      await single({ body }).sendCode("sms", recipient, "012345");
      const m = "Your verification code is 012345. Do not share it.";
      expect(provider.requests[0].form).to.eql({ p: "+41791234567", n: "41791234567", l: "fr", m, c: "012345" });
      expect(provider.requests[0].body).to.include("p=%2B41");
    });

    it("speaks a code digit by digit, twice", async () => {
      const voice = { endpoints: { single: { url: provider.url, body: "{{ message }}" } } };
      await single({}, { voice }).sendCode("voice", recipient, "012345");
      expect(provider.requests[0].body.match(/0, 1, 2, 3, 4, 5/g)).to.have.length(2);
    });

    it("expands only the code in a Pryv user's encoded message", async () => {
      const url = `${provider.url}/send?message={{ message }}&from=My%20Lab&to={{ number }}`;
      const data = { number: "41791231212", message: "Code%3A%20{{ code }} {{ number }}", code: "000000" };
      await single({ url, method: "GET" }).sendCode("sms", { data }, "123456");
      const query = { message: "Code: 123456 {{ number }}", from: "My Lab", to: "41791231212" };
      expect(provider.requests[0]).to.deep.include({ method: "GET", query });
    });

    it("lets user data replace neither the code nor a capture", async () => {
      const data = { code: "000000", id: "mine", note: "{{ code }}" };
      const messenger = challengeVerify({ body: "code={{ code }}&id={{ id }}&note={{ note }}" });
      await messenger.checkCode("sms", { data }, "123456", { id: "captured" });
      expect(provider.requests[0].form).to.eql({ code: "123456", id: "captured", note: "{{ code }}" });
    });

    it("keeps a Pryv user's destination to the one that caps count", async () => {
      const messenger = single({ body: "to={{ number }}" });
      await messenger.sendCode("sms", { data: { number: "41791{{ code }}" } }, "123456");
      expect(provider.requests[0].form.to).to.equal("41791{{ code }}");
      const data = { phone: "+41791234567", number: "447400123456" };
      expect((await refusalOf(messenger.sendCode("sms", { data }, "123456"))).reason).to.equal("invalid_phone");
    });

    it("names a variable that has no value, and sends nothing", async () => {
      const messenger = single({ body: "to={{ constructor }}" });
      const ofUser = await refusalOf(messenger.sendCode("sms", { data: {} }, "123456"));
      expect(ofUser).to.include({ code: "invalid_request", field: "constructor" });
      const ofOperator = await refusalOf(messenger.sendCode("sms", recipient, "123456"));
      expect(ofOperator.message).to.include("services.mfa.sms.endpoints.single uses {{ constructor }}");
      expect(provider.requests).to.eql([]);
    });
  });

  describe("notices", () => {
    it("go out even when codes are disabled", async () => {
      await single({ body: "text={{ message }}" }, { mode: "disabled" }).sendNotice(recipient.phone, "A hold began");
      expect(provider.requests[0].form).to.eql({ text: "A hold began" });
    });

    it("are not sent through a template that can carry only a code", async () => {
      const messenger = single({ body: "text=Your code is {{ code }}" });
      expect(messenger.canNotify).to.be.false;
      expect((await refusalOf(messenger.sendNotice(recipient.phone, "Hi"))).message).to.include("{{ message }}");
    });
  });

  describe("sending", () => {
    const failures = {
      "a 400": [400],
      "a 500": [500],
      "an error inside a 200": [200, { error: 101 }],
      "success: false": [200, { success: false }],
      "a Vonage Verify error": [200, { status: "10", error_text: "Concurrent" }],
      "a Vonage SMS error": [200, { messages: [{ status: "9", "error-text": "Quota" }] }],
      "an oversized reply": [200, "x".repeat(70_000)],
      "a redirect, which it does not follow": [307, "", { location: "/elsewhere" }],
    };
    for (const [name, failure] of Object.entries(failures)) {
      it(`fails on ${name}`, async () => {
        reply = failure;
        expect((await refusalOf(single({}).sendCode("sms", recipient, "1"))).code).to.equal("provider_unavailable");
        expect(provider.requests).to.have.length(1);
      });
    }

    it("captures fields of the challenge's reply, and fails if one is missing", async () => {
      const messenger = challengeVerify({}, { capture: { id: "data[0].id" } });
      reply = [200, { data: [{ id: 7 }] }];
      expect(await messenger.sendCode("sms", recipient, "1")).to.eql({ checkedBy: "provider", captured: { id: "7" } });
      reply = [200, { data: [] }];
      expect((await refusalOf(messenger.sendCode("sms", recipient, "1"))).code).to.equal("provider_unavailable");
    });

    it("neither logs nor shows the provider's reply, URL or headers", async () => {
      reply = [500, "SECRET"];
      const messenger = single({ url: `${provider.url}/?key=SECRET`, headers: { authorization: "SECRET" } });
      const refusals = [await refusalOf(messenger.sendCode("sms", recipient, "SECRET"))];
      await provider.stop();
      refusals.push(await refusalOf(messenger.sendCode("sms", recipient, "SECRET")));
      expect(log.lines.join()).to.include("HTTP 500").and.include("ECONNREFUSED").and.not.include("SECRET");
      expect(refusals.map(({ message, cause }) => [message, cause]).join()).not.to.include("SECRET");
    });
  });

  describe("checking a code", () => {
    const success = { path: "result.ok", equals: 1 };
    const cases = [
      [[204], true],
      [[200, { valid: true }], true],
      [[200, { status: "approved" }], true],
      [[200, { status: "completed" }], true],
      [[200, { status: "0" }], true],
      [[200, { status: 0 }], false],
      [[200, { status: "pending" }], false],
      [[200, { success: false }], false],
      [[200, { status: "completed", success: false }], false],
      [[200, { status: "approved", valid: false }], false],
      [[200, {}], false],
      [[200, "OK"], false],
      [[400, { valid: true }], false],
      [[200, { result: { ok: 1 } }], true, success],
      [[200, { result: { ok: "1" } }], false, success],
      [[200, { result: { ok: 1 }, valid: false }], false, success],
      [[204], false, success],
    ];
    for (const [answer, isRight, rule] of cases) {
      it(`takes ${JSON.stringify(answer)} for ${isRight ? "right" : "wrong"}${rule ? " by a rule" : ""}`, async () => {
        reply = answer;
        expect(await challengeVerify({ success: rule }).checkCode("sms", recipient, "1", {})).to.equal(isRight);
      });
    }

    it("names the setting when it cannot tell what a reply means", async () => {
      reply = [200, { verified: "SECRET" }];
      await challengeVerify().checkCode("sms", recipient, "1", {});
      expect(log.lines.join()).to.include("services.mfa.sms.endpoints.verify.success").and.not.include("SECRET");
    });

    it("never asks about an empty code", async () => {
      expect(await challengeVerify().checkCode("sms", recipient, " ", {})).to.be.false;
      expect(provider.requests).to.eql([]);
    });

    for (const status of [302, 401, 403, 500, 503]) {
      it(`gives no verdict on a ${status}`, async () => {
        reply = [status];
        const refusal = await refusalOf(challengeVerify().checkCode("sms", recipient, "1", {}));
        expect(refusal.code).to.equal("provider_unavailable");
      });
    }
  });

  it("survives a provider that hangs, fails and goes away", async () => {
    await provider.close();
    provider = await startSmsProvider({ mode: "challenge-verify" });
    const messenger = messengerFor(provider.settings);
    const { captured } = await messenger.sendCode("voice", recipient, "unused");
    const check = (through = messenger) => through.checkCode("voice", recipient, provider.lastCode(), captured);

    provider.mode = "hang";
    await refusalOf(check(messengerFor({ ...provider.settings, timeoutSeconds: 0.05 }, log)));
    expect(log.lines.join()).to.include("no reply within 0.05 s");
    provider.mode = "fail";
    await refusalOf(check());
    await provider.stop();
    await refusalOf(check());

    provider.mode = "ok";
    await provider.start();
    expect(await check()).to.be.true;
  });
});
