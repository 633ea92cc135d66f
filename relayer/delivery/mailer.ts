import { createTransport } from "nodemailer";
import { Refusal } from "../common/errors";
import type { Log } from "../common/log";
import type { MailSettings } from "../settings/delivery";

export interface Mail {
  to: string;
  subject: string;
  text: string;
}

/** Hands mail to the operator's SMTP server. Queueing and retries are the caller's. */
export interface Mailer {
  readonly available: boolean;
  /** A refusal with the reason `rejected` is final: the server will never take mail for this recipient. */
  send(mail: Mail): Promise<void>;
  close(): void;
}

/** The fields that nodemailer adds to its errors. */
interface SmtpFailure {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
}

export function createMailer(settings: MailSettings, log: Log): Mailer {
  if (settings.printMessages) return printingMailer(log);
  return settings.smtpUrl === "" ? missingMailer() : smtpMailer(settings, log);
}

function printingMailer(log: Log): Mailer {
  return {
    available: true,
    async send({ to, subject, text }) {
      log.warn({ setting: "mail.printMessages" }, `Mail to ${to}: ${subject}\n${text}`);
    },
    close() {},
  };
}

export function mailNotSetUp(): Refusal {
  return new Refusal("provider_unavailable", "Mail is not set up. The operator must set mail.smtpUrl.", {
    reason: "not_configured",
  });
}

function missingMailer(): Mailer {
  return {
    available: false,
    async send() {
      throw mailNotSetUp();
    },
    close() {},
  };
}

function smtpMailer({ smtpUrl, from, timeoutSeconds }: MailSettings, log: Log): Mailer {
  const timeout = Math.ceil(timeoutSeconds * 1000);
  const transport = createTransport({
    url: smtpUrl,
    dnsTimeout: timeout,
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: timeout,
  });
  return {
    available: true,
    async send({ to, subject, text }) {
      try {
        // As an object, the recipient is one address; as a string, it would be parsed as a list.
        await withDeadline(transport.sendMail({ from, to: { name: "", address: to }, subject, text }), timeout);
      } catch (error) {
        const failure = error as SmtpFailure;
        // The server's own words stay out of the log, since they may quote the mail.
        const fields = { setting: "mail.smtpUrl", failure: failure.code, status: failure.responseCode };
        log.error(fields, "The mail server did not take a mail");
        throw refusesRecipient(failure)
          ? new Refusal("provider_unavailable", "The mail server refuses this address.", { reason: "rejected" })
          : new Refusal("provider_unavailable", "The mail server is unavailable. Try again later.");
      }
    },
    close: () => transport.close(),
  };
}

/** "Log in first" and "relaying denied" also answer RCPT TO, but the operator can mend those, and the mail must wait. */
function refusesRecipient({ command, responseCode = 0, response = "" }: SmtpFailure): boolean {
  const isAboutSender = responseCode === 530 || /^\d{3}[ -]5\.7\./.test(response);
  return command === "RCPT TO" && responseCode >= 500 && !isAboutSender;
}

/** nodemailer's timeouts each cover one silence, so a server that is slow at every step would outlast them. */
function withDeadline(work: Promise<unknown>, milliseconds: number): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(Object.assign(new Error("Timeout"), { code: "ETIMEDOUT" })), milliseconds);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
