import { once } from "node:events";
import { connect, isIP } from "node:net";
import { SECOND } from "../../common/clock";
import { messageOf } from "../../common/errors";
import type { Log } from "../../common/log";
import { createMailer } from "../../delivery/mailer";
import { createMessenger } from "../../delivery/messenger";
import type { MailSettings, MfaSettings } from "../../settings/delivery";
import { fault, ok, warning, type Verdict } from "./finding";

// The ways in which the relayer and its users reach each other. Nothing is sent.

export async function checkMail(settings: MailSettings, log: Log): Promise<Verdict> {
  if (settings.printMessages) return warning("Mails are logged, links included. Turn mail.printMessages off.");
  if (settings.smtpUrl === "") return warning("No mail is sent, so owners do not hear of a thief. Set mail.smtpUrl.");
  const failure = await createMailer(settings, log).verify().catch(messageOf);
  if (failure === undefined) return ok("The mail server answers, and accepts the login if there is one.");
  return fault(`The mail server cannot be used (${failure}). Check mail.smtpUrl.`);
}

export async function checkSms(settings: MfaSettings, log: Log): Promise<Verdict> {
  if (settings.printMessages) return warning("Texts are logged, codes included. Turn services.mfa.printMessages off.");
  const urls = [settings.sms, settings.voice].flatMap(({ endpoints }) =>
    Object.values(endpoints).map(({ url }) => url),
  );
  const origins = new Set(urls.filter(Boolean).map((url) => new URL(url).origin));
  if (origins.size === 0) return ok("It is off.");
  for (const origin of origins) {
    const failure = await reach(new URL(origin), settings.timeoutSeconds).catch(messageOf);
    if (failure !== undefined)
      return fault(`${origin} cannot be reached (${failure}). Check the endpoints of services.mfa.`);
  }
  if (createMessenger(settings, log).canNotify)
    return ok("The provider can be reached. Only a message tests the rest.");
  return warning("Phones get codes but no notices. Set services.mfa.sms.endpoints.single, with {{ message }}.");
}

async function reach({ protocol, hostname, port }: URL, timeoutSeconds: number): Promise<void> {
  const socket = connect(Number(port) || (protocol === "https:" ? 443 : 80), withoutBrackets(hostname));
  const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * SECOND));
  await once(socket, "connect", { signal }).finally(() => socket.destroy());
}

/** Browsers offer passkeys only to a host name, and only in a secure context. */
export function checkPublicUrl(publicUrl: string): Verdict {
  const { protocol, hostname } = new URL(publicUrl);
  const isLocal = /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(hostname);
  if (isIP(withoutBrackets(hostname))) {
    const found = `Passkeys need a host name, and ${publicUrl} has an IP address.`;
    return isLocal ? warning(`${found} Use localhost in http.publicUrl.`) : fault(`${found} Set http.publicUrl.`);
  }
  if (protocol === "https:" || isLocal) return ok(`Passkeys work at ${publicUrl}, and are bound to ${hostname}.`);
  return fault(`Passkeys need https, and ${publicUrl} has none. Put TLS in front and correct http.publicUrl.`);
}

function withoutBrackets(hostname: string): string {
  return hostname.replace(/[[\]]/g, "");
}
