import { expect } from "chai";
import { DAY, MINUTE } from "../../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../../support/http";
import { startRelayer, useRelayer } from "../../../../support/relayer";

for (const mode of ["single", "challenge-verify"]) {
  describe(`codes by SMS and voice, in ${mode} mode`, () => {
    const relayer = useRelayer({ sms: mode, config: { services: { mfa: { timeoutSeconds: 2 } } } });
    let user;
    beforeEach(async () => {
      relayer.sms.mode = "ok";
      user = await (await (await relayer.passwordUser()).enrolSms()).again();
      relayer.advance(10 * MINUTE);
    });
    const challenge = (asker = user, body = {}) => asker.post(`/v1/factors/${asker.smsId}/challenge`, body);

    it("accepts a code once, among 30 parallel requests", async () => {
      const code = await user.smsCode();
      const replies = await Promise.all(Array.from({ length: 30 }, () => user.tryCode(code)));
      expect(replies.filter(({ status }) => status === 200)).to.have.length(1);
    });

    it("accepts a code for its own challenge only, for 10 minutes", async () => {
      const replaced = await user.smsCode();
      const code = await user.smsCode();
      expectProblem(await user.tryCode(replaced), 403, "invalid_code");
      expectProblem(await (await user.again()).tryCode(code), 403, "invalid_code");
      relayer.advance(10 * MINUTE);
      expectProblem(await user.tryCode(code), 403, "invalid_code");
    });

    it("calls instead of texting when asked", async () => {
      bodyOf(await challenge(user, { channel: "voice" }), 202);
      expect(relayer.sms.messages.at(-1)).to.include({ channel: "voice", to: user.phone });
      await user.verify(relayer.sms.lastCode());
    });

    it("evaluates 5 of 50 parallel guesses, and a new challenge does not reset the count", async () => {
      await user.smsCode();
      const replies = await Promise.all(Array.from({ length: 50 }, () => user.tryCode("0000000")));
      expect(replies.filter(({ status }) => status === 403)).to.have.length(5);
      expectProblem(await user.tryCode(await user.smsCode()), 429, "too_many_attempts");
    });

    it("does not hold a right fifth guess against the user", async () => {
      const code = await user.smsCode();
      for (let guess = 0; guess < 4; guess++) await user.tryCode("0000000");
      await user.verify(code);
      await user.verify(await user.smsCode());
    });

    it("uses up no cap, and keeps the earlier code, while the provider fails or hangs", async () => {
      const code = await user.smsCode();
      for (const outage of ["fail", "fail", "fail", "fail", "hang"]) {
        relayer.sms.mode = outage;
        expectProblem(await challenge(), 503, "provider_unavailable");
      }
      relayer.sms.mode = "ok";
      await user.verify(code);
      bodyOf(await challenge(), 202);
    });

    if (mode === "challenge-verify") {
      it("loses no attempt while the provider cannot check a code", async () => {
        const code = await user.smsCode();
        relayer.sms.mode = "fail";
        for (let guess = 0; guess < 8; guess++) expectProblem(await user.tryCode(code), 503, "provider_unavailable");
        relayer.sms.mode = "ok";
        await user.verify(code);
      });

      it("counts a guess that an authenticator has judged, even while the provider cannot check it", async () => {
        await (await user.verify(user.backupCodes[0])).enrolTotp();
        const guesser = await user.again();
        await guesser.smsCode();
        relayer.sms.mode = "fail";
        const atPhone = () => guesser.post("/v1/sessions/verify", { code: user.wrongCode(), factorId: user.smsId });
        for (let guess = 0; guess < 8; guess++) expectProblem(await atPhone(), 503, "provider_unavailable");
        for (let guess = 0; guess < 5; guess++)
          expectProblem(await guesser.tryCode(user.wrongCode()), 503, "provider_unavailable");
        expectProblem(await guesser.tryCode(user.wrongCode()), 429, "too_many_attempts");
      });
    }
  });
}

describe("caps against SMS pumping", () => {
  const limits = { messagesPerAccountPerDay: 7, messagesPerDay: 12 };
  const relayer = useRelayer({ sms: true, config: { limits, services: { mfa: { allowedCountries: ["CH", "GB"] } } } });
  beforeEach(() => relayer.advance(DAY));

  async function sendTo(user, phone) {
    const { id } = bodyOf(await user.post("/v1/factors", { type: "sms", phone }), 201);
    return user.post(`/v1/factors/${id}/challenge`);
  }
  const expectCap = (reply, limit) =>
    expect(expectProblem(reply, 429, "rate_limited").detail).to.include(`limits.${limit} `);

  it("counts one number however it is spelt and whoever asks", async () => {
    for (const phone of [
      "+44 07400 123456",
      "+447400123456",
      "0044 7400-123456",
      "447400123456",
      "+44 (0)7400 123456",
    ]) {
      bodyOf(await sendTo(await relayer.passwordUser(), phone), 202);
      expect(relayer.sms.messages.at(-1).to).to.equal("+447400123456");
    }
    const user = await relayer.passwordUser();
    const refused = await sendTo(user, "+447400123456");
    expectCap(refused, "messagesPerNumberPer10Minutes");
    expect(refused.headers.get("retry-after")).to.equal("600");
    relayer.advance(10 * MINUTE);
    bodyOf(await sendTo(user, "+447400123456"), 202);
  });

  it("lets an account have a number once for each channel", async () => {
    const user = await (await relayer.passwordUser()).enrolSms("+447400123456");
    const add = (type) => user.post("/v1/factors", { type, phone: "+44 07400 123456" });
    expectProblem(await add("sms"), 409, "already_exists");
    bodyOf(await add("voice"), 201);
  });

  it("counts one account's messages, and the whole relayer's", async () => {
    const [first, second] = [await relayer.passwordUser(), await relayer.passwordUser()];
    for (let sent = 0; sent < 7; sent++) bodyOf(await sendTo(first, relayer.newPhone()), 202);
    expectCap(await sendTo(first, relayer.newPhone()), "messagesPerAccountPerDay");
    for (let sent = 0; sent < 5; sent++) bodyOf(await sendTo(second, relayer.newPhone()), 202);
    expectCap(await sendTo(second, relayer.newPhone()), "messagesPerDay");
  });

  it("refuses a country that is not allowed, and what is no number", async () => {
    const user = await relayer.passwordUser();
    const add = async (phone) =>
      expectProblem(await user.post("/v1/factors", { type: "sms", phone }), 400, "invalid_request");
    expect((await add("+12025550142")).detail).to.include("allowedCountries");
    expect((await add("call me")).reason).to.equal("invalid_phone");
  });
});

describe("with no provider", () => {
  it("names the setting, and prints codes only when told to", async () => {
    const relayer = await startRelayer();
    try {
      const user = await relayer.passwordUser();
      const add = () => user.post("/v1/factors", { type: "sms", phone: "+41791234567" });
      expect(expectProblem(await add(), 503, "provider_unavailable").detail).to.include("services.mfa.mode");
      await relayer.restart({ services: { mfa: { printMessages: true } } });
      const { id } = bodyOf(await add(), 201);
      bodyOf(await user.post(`/v1/factors/${id}/challenge`), 202);
      const [, code] = /code is (\d{6})/.exec(relayer.logLines.join("\n"));
      bodyOf(await user.post(`/v1/factors/${id}/confirm`, { code }), 200);
    } finally {
      await relayer.close();
    }
  });
});
