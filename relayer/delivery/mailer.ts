import { Socket } from "node:net";
import { createTransport } from "nodemailer";
import { MINUTE, SECOND } from "../common/clock";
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
  /**
   * A refusal with the reason `rejected` is final: the server will never take mail for this recipient.
   * `stopping` cuts the long wait for a verdict down to the usual timeout.
   */
  send(mail: Mail, stopping?: AbortSignal): Promise<void>;
  /** Connects and logs in, and sends nothing. It throws nodemailer's own error, which says why. */
  verify(): Promise<void>;
  close(): void;
}

/** The fields that nodemailer adds to its errors. */
interface SmtpFailure {
  code?: string;
  command?: string;
  response?: string;
  responseCode?: number;
}

/** RFC 5321, 4.5.3.2.6. A server that has the whole mail will most likely deliver it, so giving up makes a copy. */
export const VERDICT_TIMEOUT = 10 * MINUTE;

/** RFC 3463: a bad mailbox, domain or syntax, a mailbox that has moved or is disabled, a domain that takes no mail. */
const BAD_RECIPIENT_STATUS = /^\d{3}[ -]5\.(1\.(1|2|3|6|10)|2\.1)\b/;
const BAD_RECIPIENT_WORDS =
  /(no such|unknown|invalid|bad) (user|recipient|mailbox)|(user|recipient|mailbox) (is )?(unknown|not found|does not exist)|unroute?able address/i;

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
    async verify() {},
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
    verify: () => Promise.reject(mailNotSetUp()),
    close() {},
  };
}

function smtpMailer(settings: MailSettings, log: Log): Mailer {
  return {
    available: true,
    async send(mail, stopping) {
      try {
        await transmit(settings, mail, stopping);
      } catch (error) {
        const failure = error as SmtpFailure;
        // The server's own words stay out of the log, since they may quote the mail.
        const { code, command, responseCode: status } = failure;
        log.error({ setting: "mail.smtpUrl", failure: code, command, status }, "The mail server did not take a mail");
        throw refusesRecipient(failure)
          ? new Refusal("provider_unavailable", "The mail server refuses this address.", { reason: "rejected" })
          : new Refusal("provider_unavailable", "The mail server is unavailable. Try again later.");
      }
    },
    async verify() {
      const transport = createTransport({ url: settings.smtpUrl, ...timeoutsOf(settings) });
      await transport.verify().finally(() => transport.close());
    },
    close() {},
  };
}

function timeoutsOf({
  timeoutSeconds,
}: MailSettings): Record<`${"dns" | "connection" | "greeting" | "socket"}Timeout`, number> {
  const timeout = Math.ceil(timeoutSeconds * SECOND);
  return { dnsTimeout: timeout, connectionTimeout: timeout, greetingTimeout: timeout, socketTimeout: timeout };
}

/** Relaying, logins, the sender and block lists are also refused at RCPT TO. The operator can mend those. */
function refusesRecipient({ command, responseCode = 0, response = "" }: SmtpFailure): boolean {
  const words = response.replace(/\S+@\S+/g, "");
  if (command !== "RCPT TO" || responseCode < 500 || /sender|^\d{3}[ -]5\.7\./i.test(words)) return false;
  return BAD_RECIPIENT_STATUS.test(words) || (BAD_RECIPIENT_WORDS.test(words) && !/relay|authenticat/i.test(words));
}

/**
 * nodemailer's timeouts each cover one silence, so a server that is slow at every step would outlast them. The deadline
 * here closes the connection too, or a mail that was given up could still arrive beside its retry.
 */
async function transmit(settings: MailSettings, { to, subject, text }: Mail, stopping?: AbortSignal): Promise<void> {
  const timeout = Math.ceil(settings.timeoutSeconds * SECOND);
  const socket = new Socket();
  const timeouts = { ...timeoutsOf(settings), socketTimeout: VERDICT_TIMEOUT };
  const transport = createTransport({ url: settings.smtpUrl, socket, ...timeouts });
  let deadline: NodeJS.Timeout | undefined;
  let giveUp: () => void;
  const allow = (milliseconds: number): void => {
    clearTimeout(deadline);
    deadline = setTimeout(giveUp, milliseconds);
  };
  const hurry = (): void => allow(timeout);

  // The message is read only once the server has asked for it, so its end is the final dot.
  transport.use("stream", ({ message }, done) => {
    message.processFunc((data) => data.once("end", () => allow(stopping?.aborted ? timeout : VERDICT_TIMEOUT)));
    done();
  });
  stopping?.addEventListener("abort", hurry);
  try {
    await new Promise((resolve, reject) => {
      giveUp = () => {
        // A lookup that is still under way would open the socket anew.
        socket.once("connect", () => socket.destroy()).destroy();
        reject(Object.assign(new Error("Timeout"), { code: "ETIMEDOUT" }));
      };
      allow(timeout);
      // As an object, the recipient is one address; as a string, it would be parsed as a list.
      transport.sendMail({ from: settings.from, to: { name: "", address: to }, subject, text }).then(resolve, reject);
    });
  } finally {
    clearTimeout(deadline);
    stopping?.removeEventListener("abort", hurry);
    transport.close();
  }
}
