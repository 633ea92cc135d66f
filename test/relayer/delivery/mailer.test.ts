import { expect } from "chai";
import { createMailer } from "../../../relayer/delivery/mailer";
import { mailSettings } from "../../../relayer/settings/delivery";
import { recordingLog, refusalOf } from "../../support/delivery";
import { startSmtp } from "../../support/smtp";

const mail = { to: "zoe@example.com", subject: "Welcome, Zoë", text: "<b>=1+1</b>\n.\nhttps://example.com/#a=b\n" };

describe("mailer", () => {
  let smtp, log;
  const mailerFor = (settings) => createMailer(mailSettings.parse(settings), log);

  beforeEach(async () => {
    smtp = await startSmtp();
    log = recordingLog();
  });
  afterEach(() => smtp.close());

  it("delivers text as it was written", async () => {
    await mailerFor(smtp.settings).send(mail);
    expect(smtp.mails).to.eql([mail]);
  });

  it("lets no subject add a header, and no address a recipient", async () => {
    const mailer = mailerFor(smtp.settings);
    await mailer.send({ ...mail, subject: "Hi\r\nBcc: other@example.com" });
    await mailer.send({ ...mail, to: "zoe@example.com, other@example.com" }).catch(() => {});
    expect(smtp.mails[0].subject).to.equal("Hi Bcc: other@example.com");
    expect(smtp.mails.map(({ to }) => to)).not.to.include("other@example.com");
  });

  it("calls only a permanent refusal of the recipient final", async () => {
    const reasonFor = async (...refusal) => {
      smtp.refusals[mail.to] = refusal;
      return (await refusalOf(mailerFor(smtp.settings).send(mail))).reason;
    };
    expect(await reasonFor(550, "5.1.1 No such user")).to.equal("rejected");
    expect(await reasonFor(452, "Mailbox full")).to.be.undefined;
    expect(await reasonFor(530, "Authentication required")).to.be.undefined;
    expect(await reasonFor(554, "5.7.1 Relaying denied")).to.be.undefined;
    for (const operators of [
      "relay not permitted",
      "Sender verify failed: no such user",
      "5.1.0 <mfa@example.com>: Sender address rejected: User unknown",
      "Administrative prohibition",
      "5.4.1 Access denied",
    ]) {
      expect(await reasonFor(550, operators), operators).to.be.undefined;
    }
    for (const recipients of [
      "No such user here",
      "5.1.1 <sender@example.com>: User unknown in relay recipient table",
    ]) {
      expect(await reasonFor(550, recipients), recipients).to.equal("rejected");
    }
  });

  it("gives up on a server that hangs", async () => {
    smtp.mode = "hang";
    const refusal = await refusalOf(mailerFor({ ...smtp.settings, timeoutSeconds: 0.3 }).send(mail));
    expect(refusal).to.include({ code: "provider_unavailable", reason: undefined });
    expect(log.lines.join()).to.include("ETIMEDOUT");
  });

  it("waits no longer than the timeout for a verdict once the relayer is stopping", async () => {
    smtp.verdict = new Promise(() => {});
    const sending = mailerFor({ ...smtp.settings, timeoutSeconds: 0.3 }).send(mail, AbortSignal.abort());
    expect((await refusalOf(sending)).reason).to.be.undefined;
  });

  it("checks a server without sending, and sends with nodemailer's options in the URL", async () => {
    const mailer = mailerFor({ ...smtp.settings, smtpUrl: `${smtp.settings.smtpUrl}?pool=true` });
    await mailer.verify();
    expect(smtp.mails).to.be.empty;
    await Promise.all([mailer.send(mail), mailer.send(mail)]);
    expect(smtp.mails).to.have.length(2);
    await smtp.stop();
    await expect(mailer.verify()).to.be.rejectedWith("ECONNREFUSED");
  });

  it("works again once the server is back", async () => {
    const mailer = mailerFor(smtp.settings);
    await smtp.stop();
    expect((await refusalOf(mailer.send(mail))).code).to.equal("provider_unavailable");
    await smtp.start();
    await mailer.send(mail);
    expect(smtp.mails).to.eql([mail]);
  });

  it("names the setting when there is no server", async () => {
    const mailer = mailerFor(undefined);
    expect(mailer.available).to.be.false;
    expect((await refusalOf(mailer.send(mail))).message).to.include("mail.smtpUrl");
  });

  it("prints instead of sending when told to", async () => {
    await mailerFor({ ...smtp.settings, printMessages: true }).send(mail);
    expect(log.lines.join()).to.include(mail.to).and.include(mail.text);
    expect(smtp.mails).to.eql([]);
  });
});
