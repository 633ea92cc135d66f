import { isSupportedCountry } from "libphonenumber-js";
import { z } from "zod";

const PLACEHOLDER = /\{\{\s*([\w.-]+)\s*\}\}/;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;
/** URL parsers skip tabs and line breaks, and read a backslash as a slash. */
const UP_TO_PATH = /^[^/]*[/\\\s]*[^/?#]*/;
const COUNTRY = /^(?!UK)[A-Z]{2}$/;

/** A template's parts, in which literal text (even indexes) and variable names (odd indexes) alternate. */
export function splitTemplate(template: string): string[] {
  return template.split(PLACEHOLDER);
}

export function usesVariable({ url, body, headers }: Endpoint, name: string): boolean {
  return [url, body, ...Object.values(headers)].some((template) =>
    splitTemplate(template).some((part, index) => index % 2 === 1 && part === name),
  );
}

function problemWithUrl(url: string, insteadOfCredentials: string): string | undefined {
  if (url === "") return undefined;
  if (UP_TO_PATH.exec(url)?.[0].includes("{{")) return "must not have a placeholder in its scheme, host or port";
  if (!/^https?:\/\//i.test(url) || !URL.canParse(url)) return "must be an http:// or https:// URL";
  const { username, password } = new URL(url);
  return username || password ? `must not hold credentials: ${insteadOfCredentials}` : undefined;
}

const timeoutSeconds = z.number().positive().max(120).default(10);

const endpoint = z
  .strictObject({
    url: z.string().trim().default("").describe("The request's URL, with placeholders. Empty means unset."),
    method: z.enum(["GET", "POST"]).default("POST").describe("The request's method."),
    body: z.string().default("").describe("The request's body, with placeholders."),
    headers: z
      .record(z.string().regex(HEADER_NAME), z.string().regex(HEADER_VALUE, "must be one line of ASCII text"))
      .default({})
      .describe("The request's headers. Their values may have placeholders."),
    success: z
      .strictObject({
        path: z.string().min(1).describe("A field of the JSON reply, such as `messages.0.status`."),
        equals: z.union([z.string(), z.number(), z.boolean()]).describe("The value, and type, that means success."),
      })
      .optional()
      .describe("How to tell success from failure in a 2xx reply."),
    capture: z
      .record(z.string(), z.string().min(1))
      .default({})
      .describe("Fields of a challenge's JSON reply to keep for the verify template, as `name: path`."),
  })
  .superRefine(({ url, method, body, headers }, context) => {
    const report = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
    const urlProblem = problemWithUrl(url, "put them in an authorization header");
    if (urlProblem) report("url", urlProblem);
    if (method === "GET" && body !== "") report("body", "must be empty when the method is GET");
    if (Object.values(headers).some((value) => /^multipart\//i.test(value))) {
      report("headers", "must not ask for a multipart body: use JSON, a form, XML or plain text");
    }
  });

export type Endpoint = z.output<typeof endpoint>;

const channel = z.strictObject({
  endpoints: z
    .strictObject({
      single: endpoint.prefault({}).describe("Sends a code in `single` mode. For SMS, also sends notices."),
      challenge: endpoint.prefault({}).describe("Has the provider send its own code, in `challenge-verify` mode."),
      verify: endpoint.prefault({}).describe("Has the provider check a code, in `challenge-verify` mode."),
    })
    .prefault({}),
});

const ENDPOINTS_OF_MODE = { disabled: [], single: ["single"], "challenge-verify": ["challenge", "verify"] } as const;

export const mfaSettings = z
  .strictObject({
    mode: z
      .enum(["disabled", "single", "challenge-verify"])
      .default("disabled")
      .describe("Who makes and checks SMS and voice codes: nobody, the relayer (`single`) or the provider."),
    sms: channel.prefault({}),
    voice: channel.prefault({}),
    sessions: z
      .strictObject({
        ttlSeconds: z.int().positive().default(1800).describe("How long a pending-MFA token stays valid."),
      })
      .prefault({}),
    timeoutSeconds: timeoutSeconds.describe("How long the provider may take over one request."),
    allowedCountries: z
      .array(z.string().toUpperCase().regex(COUNTRY, "must be an ISO 3166-1 code, such as CH or GB"))
      .default([])
      .describe("The countries (ISO 3166-1 alpha-2) to which codes may be sent. Empty allows all."),
    defaultCountry: z
      .string()
      .toUpperCase()
      .refine(
        (country): boolean => country === "" || isSupportedCountry(country),
        "must be an ISO 3166-1 code, such as CH or GB",
      )
      .default("")
      .describe("The country of numbers that are typed without a country code. Empty: such numbers are refused."),
    printMessages: z
      .boolean()
      .default(false)
      .describe("For development only: log SMS and voice messages, codes included, instead of sending them."),
  })
  .superRefine((settings, context) => {
    if (settings.printMessages) return;
    const needed = ENDPOINTS_OF_MODE[settings.mode];
    for (const name of ["sms", "voice"] as const) {
      const { endpoints } = settings[name];
      const report = (path: string[], message: string): void =>
        context.addIssue({ code: "custom", path: [name, "endpoints", ...path], message });
      const unset = needed.filter((kind) => endpoints[kind].url === "");
      // Voice is optional, but half of it is a mistake.
      if (name === "sms" || unset.length < needed.length) {
        for (const kind of unset) report([kind, "url"], `must be set when the mode is ${settings.mode}`);
      }
      if (endpoints.verify.url !== "" && !usesVariable(endpoints.verify, "code")) {
        report(["verify"], "must pass {{ code }} to the provider");
      }
    }
  })
  .prefault({});

export const mailSettings = z
  .strictObject({
    smtpUrl: z
      .string()
      .trim()
      .refine((url) => url === "" || (/^smtps?:\/\/./.test(url) && URL.canParse(url)), {
        message: "must be an smtp:// or smtps:// URL",
      })
      .default("")
      .describe("The mail server, as `smtps://user:password@host:465` or `smtp://…`. Empty means no mail."),
    from: z.string().trim().default("").describe("The sender, as `Name <address>` or a bare address."),
    timeoutSeconds: timeoutSeconds.describe("How long the mail server may take to receive one mail."),
    printMessages: z
      .boolean()
      .default(false)
      .describe("For development only: log mails, links included, instead of sending them."),
  })
  .refine(({ smtpUrl, from }) => smtpUrl === "" || from.includes("@"), {
    path: ["from"],
    message: "must be the sender's address when smtpUrl is set",
  })
  .prefault({});

/** Standard Webhooks asks for 24 to 64 random bytes. */
const WEBHOOK_SECRET = /^(whsec_)?[A-Za-z0-9+/]{32,86}={0,2}$/;

export const webhookSettings = z
  .strictObject({
    url: z.string().trim().default("").describe("Where notices are also posted, as signed JSON. Empty means nowhere."),
    secret: z.string().trim().default("").describe("The signing key: `whsec_` and 24 to 64 random bytes in base64."),
    timeoutSeconds: timeoutSeconds.describe("How long the receiver may take over one notice."),
  })
  .superRefine(({ url, secret }, context) => {
    const report = (key: string, message: string): void => context.addIssue({ code: "custom", path: [key], message });
    const urlProblem = problemWithUrl(url, "the receiver checks the signature instead");
    if (urlProblem) report("url", urlProblem);
    if (url !== "" && !WEBHOOK_SECRET.test(secret)) {
      report("secret", "must be 24 to 64 bytes in base64 when url is set. Make one: openssl rand -base64 32");
    }
  })
  .prefault({});

export type WebhookSettings = z.output<typeof webhookSettings>;
export type MfaSettings = z.output<typeof mfaSettings>;
export type MailSettings = z.output<typeof mailSettings>;
