import { messageOf, SetupError } from "../../common/errors";

const ENCODE_PASSWORD =
  "the URL cannot be read. In a user name or password, write / as %2F, ? as %3F, # as %23, @ as %40 and % as %25";

/** Refuses a URL that would be cut inside its password, and so name another host. No error quotes it. */
export function assertReadableUrl(url: string): void {
  const [, authority = "", rest = ""] = /^\w+:\/\/([^/?#]*)(.*)$/s.exec(url) ?? [];
  // A query's values may hold an @, as in ?user=name@server.
  const outsideValues = rest.replace(/[?&][a-z_]+=[^&#]*/g, "");
  const host = authority.replace(/^.*@/s, "");
  const cut = authority.includes(":") && outsideValues.includes("@");
  if (cut || !/^(\[.*\]|[^:]*)(:\d*)?$/.test(host)) throw new SetupError(`database.url: ${ENCODE_PASSWORD}.`);
}

const CERTIFICATE_ADVICE =
  "Add sslrootcert=FILE to the URL, naming the certificate of the server's authority, and use the host name that the " +
  "server's certificate has. sslmode=no-verify encrypts without checking who answers";

const ADVICE: [sign: RegExp, advice: string][] = [
  [/certificate|altnames/i, CERTIFICATE_ADVICE],
  [/does not support SSL/, "Turn TLS on at the server, or set sslmode=disable in the URL"],
  [/no encryption|SSL off|SSL required/i, "The server may want TLS: set sslmode=verify-full in the URL"],
  [/client password must be a string/, "The server asks for a password, and the URL has none"],
  [/URI malformed|Invalid URL/, "In a user name or password, write % as %25"],
];

/** A failure to connect, with what to set where that is known. */
export function explainFailure(error: unknown): string {
  // Node reports a host with several addresses as a group of errors that has no message of its own.
  const message = error instanceof AggregateError ? error.errors.map(messageOf).join("; ") : messageOf(error);
  const advice = ADVICE.find(([sign]) => sign.test(message))?.[1];
  return advice ? `${message}. ${advice}.` : message;
}
