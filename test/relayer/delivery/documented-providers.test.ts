import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { parse } from "yaml";
import { mailSettings } from "../../../relayer/settings/delivery";
import { messengerFor, recordingLog, refusalOf } from "../../support/delivery";
import { PROVIDER_ENV, startSmsapi, startTwilio, startVonage } from "../../support/providers";

const manual = readFileSync(join(__dirname, "../../../docs/operators/delivery.md"), "utf8");
const recipient = { phone: "+447400123456", language: "en" };
const WRONG_SECRETS = { ...PROVIDER_ENV, TWILIO_BASIC_AUTH: "eDp5", SMSAPI_TOKEN: "x", VONAGE_API_SECRET: "x" };

function documented(heading, env, host = "") {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(manual.slice(manual.indexOf(`# ${heading}\n`)));
  return parse(yaml.replace(/https:\/\/[^/]+/g, host).replace(/\$\{(\w+)\}/g, (_, name) => env[name]));
}

const EXAMPLES = [
  ["Twilio Messages and Calls", startTwilio, "single", ["sms", "voice"]],
  ["Twilio Verify", startTwilio, "challenge-verify", ["sms", "voice"]],
  ["SMSAPI", startSmsapi, "single", ["sms"]],
  ["SMSAPI", startSmsapi, "challenge-verify", ["sms"]],
  ["Vonage", startVonage, "single", ["sms"]],
  ["Vonage", startVonage, "challenge-verify", ["sms", "voice"]],
];

describe("the settings in docs/operators/delivery.md", () => {
  for (const [heading, start, mode, channels] of EXAMPLES) {
    describe(`${heading}, ${mode}`, () => {
      let provider, log;
      const connect = (env = PROVIDER_ENV) =>
        messengerFor({ ...documented(heading, env, provider.url).services.mfa, mode }, log);

      beforeEach(async () => {
        provider = await start();
        log = recordingLog();
      });
      afterEach(() => provider.close());

      it("fails, and logs no secret, when the credentials are wrong", async () => {
        const refusal = await refusalOf(connect(WRONG_SECRETS).sendCode("sms", recipient, "123456"));
        expect(refusal.code).to.equal("provider_unavailable");
        expect(log.lines.join())
          .to.include("services.mfa.sms.endpoints.")
          .and.not.match(/123456|127\.0|eDp5|key/);
      });

      if (mode === "single") {
        for (const channel of channels) {
          it(`sends the relayer's code by ${channel}`, async () => {
            expect(await connect().sendCode(channel, recipient, "012345")).to.eql({ checkedBy: "relayer" });
            expect(provider.messages.map((message) => message.channel)).to.eql([channel]);
            expect(provider.lastCode(recipient.phone)).to.equal("012345");
          });
        }
        it("sends a notice as it was written", async () => {
          await connect().sendNotice(recipient.phone, 'Zoë & "co": a+b=c #1');
          expect(provider.messages[0].text).to.equal('Zoë & "co": a+b=c #1');
        });
        return;
      }

      for (const channel of channels) {
        it(`accepts the provider's ${channel} code once, and no other`, async () => {
          const messenger = connect();
          const { captured } = await messenger.sendCode(channel, recipient, "unused");
          const check = (code) => messenger.checkCode(channel, recipient, code, captured);
          const code = provider.lastCode(recipient.phone);
          expect(provider.messages[0].channel).to.equal(channel);
          expect([await check("000000"), await check(code), await check(code)]).to.eql([false, true, false]);
          expect(log.lines).to.eql([]);
        });
      }

      it("takes an expired code, and a sixth guess, for a wrong code", async () => {
        const messenger = connect();
        const { captured } = await messenger.sendCode("sms", recipient, "unused");
        for (let guess = 0; guess < 6; guess++) {
          expect(await messenger.checkCode("sms", recipient, "000000", captured)).to.be.false;
        }
        provider.expireCodes();
        expect(await messenger.checkCode("sms", recipient, provider.lastCode(), captured)).to.be.false;
      });

      it("does not blame the user's code for wrong credentials", async () => {
        const { captured } = await connect().sendCode("sms", recipient, "unused");
        const check = connect(WRONG_SECRETS).checkCode("sms", recipient, provider.lastCode(), captured);
        expect((await refusalOf(check)).code).to.equal("provider_unavailable");
      });
    });
  }

  it("has valid mail settings", () => {
    const { mail } = documented("Mail", { SMTP_PASSWORD: "secret" });
    expect(mailSettings.parse(mail).smtpUrl).to.include(":secret@");
  });
});
