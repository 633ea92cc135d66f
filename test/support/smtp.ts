import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { serveOnLoopback } from "./loopback";

/**
 * A real SMTP server on loopback. `settings` is a value for `mail`.
 * Set `mode` to "hang" or "fail" (451) for an outage, and `refusals[address] = [status, text]` to refuse a recipient.
 * While `verdict` is a promise that has not settled, the answer to a mail's final dot waits.
 */
export async function startSmtp() {
  const smtp = { mails: [], mode: "ok", refusals: {}, verdict: undefined };

  function onRcptTo({ address }, _session, done) {
    if (smtp.mode === "hang") return;
    const [responseCode, text] = smtp.mode === "fail" ? [451, "Try again later"] : (smtp.refusals[address] ?? []);
    done(responseCode && Object.assign(new Error(text), { responseCode }));
  }

  function onData(stream, { envelope }, done) {
    simpleParser(stream).then(async ({ subject, text = "" }) => {
      for (const { address } of envelope.rcptTo) smtp.mails.push({ to: address, subject, text });
      await smtp.verdict;
      done();
    }, done);
  }

  const { port, ...controls } = await serveOnLoopback(() => {
    const options = { disabledCommands: ["AUTH", "STARTTLS"], disableReverseLookup: true, onRcptTo, onData };
    // A client that hangs up is no failure of the test.
    return new SMTPServer(options).on("error", () => {}).server;
  });
  const settings = { smtpUrl: `smtp://127.0.0.1:${port}`, from: "only2fa <mfa@example.com>" };
  return Object.assign(smtp, controls, { settings });
}
