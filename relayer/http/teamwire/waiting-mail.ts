import type { Services } from "../../services";

const WARNING = "No mail server is set, so invitations wait in the outbox. The operator must set mail.smtpUrl.";

/** For a request that queues invitations. If they cannot leave yet, it logs that and returns the same words. */
export function warnIfMailWaits({ mailer, log }: Services): string | undefined {
  if (mailer.available) return undefined;
  log.warn({ face: "teamwire" }, WARNING);
  return WARNING;
}
