import { z } from "zod";

import { messageOf } from "../common/errors";

export const CUSTOM_STREAM_PREFIX = ":system:";
export const EVENT_TYPE_PATTERN = /^[a-z0-9-]+\/[a-z0-9-]+$/;

/** Fields are named without their prefix at registration and in the admin search, so these names are taken. */
const RESERVED_NAMES = new Set([
  ...["account", "language", "appId", "invitationToken", "referer", "storageUsed", "dbDocuments", "attachedFiles"],
  ...["username", "password", "hosting", "languageCode", "skip", "limit", "meta", "error"],
]);

/** What each account-only flag is when it is left out. An "other" stream may not depart from these. */
export const DEFAULT_FLAGS = {
  isUnique: false,
  isIndexed: false,
  isEditable: true,
  isRequiredInValidation: false,
  regexValidation: null,
  isShown: true,
} as const;

/** YAML reads a key with nothing under it as null. */
const streamList = z.preprocess((list) => list ?? [], z.array(z.unknown())).default([]);

const streamProperties = z.strictObject({
  id: z
    .string()
    .transform((id) => (id.startsWith(CUSTOM_STREAM_PREFIX) ? id.slice(CUSTOM_STREAM_PREFIX.length) : id))
    .pipe(z.string().regex(/^[A-Za-z0-9][\w-]{0,99}$/, "must be 1 to 100 letters, digits, - or _")),
  name: z.string().min(1),
  type: z.string().regex(EVENT_TYPE_PATTERN, "must read class/format, such as email/string"),
  isUnique: z.boolean().default(DEFAULT_FLAGS.isUnique),
  isIndexed: z.boolean().default(DEFAULT_FLAGS.isIndexed),
  isEditable: z.boolean().default(DEFAULT_FLAGS.isEditable),
  isRequiredInValidation: z.boolean().default(DEFAULT_FLAGS.isRequiredInValidation),
  regexValidation: z.string().nullable().default(DEFAULT_FLAGS.regexValidation),
  regexError: z.strictObject({ message: z.string(), code: z.string().optional() }).optional(),
  isShown: z.boolean().default(DEFAULT_FLAGS.isShown),
  default: z
    .unknown()
    .transform((value) => (value === null || value === "" ? undefined : value))
    .optional(),
  children: streamList,
});

/** One entry of `custom.systemStreams`. Its `id` has no prefix. */
export interface StreamDefinition extends Omit<z.output<typeof streamProperties>, "children"> {
  children: StreamDefinition[];
}

type Section = "account" | "other";
type Path = PropertyKey[];

function* mistakesIn(stream: Omit<StreamDefinition, "children">, section: Section): Generator<string> {
  if (RESERVED_NAMES.has(stream.id) || stream.id in Object.prototype) yield "this id is reserved";
  if (stream.id !== "email" && stream.id.toLowerCase() === "email") yield "the account's address has the id email";
  if (section === "other") {
    for (const flag of Object.keys(DEFAULT_FLAGS) as (keyof typeof DEFAULT_FLAGS)[]) {
      if (stream[flag] !== DEFAULT_FLAGS[flag]) yield `${flag} is for account streams only`;
    }
    if (stream.id === "email") yield "email is the account's address, so it belongs under account";
    return;
  }
  const hasDefault = stream.default !== undefined;
  if (stream.isUnique && !stream.isIndexed) yield "isUnique needs isIndexed";
  if (hasDefault && (stream.isUnique || stream.id === "email")) yield "a unique field cannot have a default";
  if (stream.regexValidation === null) return;
  try {
    new RegExp(stream.regexValidation);
  } catch (error) {
    yield `regexValidation: ${messageOf(error)}`;
  }
}

function labelOf(entry: unknown): string {
  const { id, name } = Object(entry) as { id?: unknown; name?: unknown };
  const label = id ?? name;
  return typeof label === "string" ? `stream "${label}"` : "a stream without an id";
}

/** Parses entry by entry, so that every issue can name the stream it is about. */
function parseDefinitions(
  sections: Record<Section, unknown[]>,
  context: z.RefinementCtx,
): Record<Section, StreamDefinition[]> {
  const seen = new Set<string>();

  function parseList(entries: unknown[], section: Section, listPath: Path): StreamDefinition[] {
    return entries.flatMap((entry, index) => {
      const path = [...listPath, index];
      const report = (mistake: string, within: Path = []) =>
        context.addIssue({ code: "custom", path: [...path, ...within], message: `${labelOf(entry)}: ${mistake}` });

      const { data: stream, error } = streamProperties.safeParse(entry);
      if (error) {
        for (const issue of error.issues) report(issue.message, issue.path);
        return [];
      }
      if (seen.has(stream.id)) report("duplicate id");
      seen.add(stream.id);
      for (const mistake of mistakesIn(stream, section)) report(mistake);
      return { ...stream, children: parseList(stream.children, section, [...path, "children"]) };
    });
  }

  return {
    account: parseList(sections.account, "account", ["account"]),
    other: parseList(sections.other, "other", ["other"]),
  };
}

export const systemStreamsSettings = z
  .strictObject({
    account: streamList.describe("Account fields of your own, below `:_system:account`."),
    other: streamList.describe("Root streams that hold ordinary events."),
  })
  .transform(parseDefinitions)
  .prefault({});

const link = (description: string) => z.string().default("").describe(`${description} Empty: \`http.publicUrl\`.`);

export const serviceSettings = z
  .strictObject({
    eventTypes: z
      .string()
      .default("")
      .describe("URL or path of a `flat.json` that event content is checked against. Empty: the built-in catalogue."),
    name: z.string().min(1).default("only2fa").describe("The platform's name in the Pryv service info."),
    serial: z
      .union([z.string(), z.number()])
      .transform(String)
      .default("1")
      .describe("The revision of the service info; Pryv clients reload the info when it changes."),
    home: link("The platform's home page."),
    support: link("The platform's support page."),
    terms: link("The platform's terms of use."),
  })
  .prefault({});

const TRUSTED_APP = /^[^@\s]+@\S+$/;

/** The `appId@origin` entries of `auth.trustedApps`. */
export function splitTrustedApps(list: string): string[] {
  return list
    .split(",")
    .map((entry) => entry.trim())
    .filter(Boolean);
}

export const authSettings = z
  .strictObject({
    adminAccessKey: z
      .string()
      .refine((key) => !/^(REPLACE|OVERRIDE)[ _]ME/i.test(key), "is still a placeholder: set a long random key")
      .default("")
      .describe("The key of Pryv's admin routes. Empty: those routes are off."),
    trustedApps: z
      .string()
      .refine(
        (list) => splitTrustedApps(list).every((entry) => entry === "*" || TRUSTED_APP.test(entry)),
        "must be a comma-separated list of appId@origin",
      )
      .default("*@*")
      .describe("Who may use Pryv's login: `appId@origin`, comma-separated, where `*` stands for any text."),
  })
  .prefault({});

export type SystemStreamsSettings = z.output<typeof systemStreamsSettings>;
export type ServiceSettings = z.output<typeof serviceSettings>;
export type AuthSettings = z.output<typeof authSettings>;

const within = (section: string, keys: string[]) => keys.map((key) => `${section}.${key}`);

/** Keys of Pryv's `override-config.yml` that mean nothing here. The loader drops them with a warning. */
export const PRYV_ONLY_KEYS: readonly string[] = [
  ...["access", "accessTracking", "account", "audit", "axonMessaging", "backwardCompatibility", "caching", "cluster"],
  ...["core", "customExtensions", "dns", "dnsLess", "env", "eventFiles", "hostings", "influxdb", "integrity"],
  ...["invitationTokens", "letsEncrypt", "logs", "migrations", "nats", "oauth", "observability", "openSource"],
  ...["platform", "reporting", "server", "serviceInfoUrl", "storages", "tcpBroker", "testNotifications", "trace"],
  ...["updates", "uploads", "user-account", "userFiles", "versioning", "webhooks"],
  ...["accesses", "cmc", "delegation", "hostedSites", "sharedSecrets", "socketIO", "sso"],
  ...within("limits", ["batch"]),
  ...within("services.mfa", ["active", "allowLoginWhenMethodInactive", "attempts", "defaultMethod", "methods"]),
  ...within("services.mfa.sessions", ["maxPending", "maxPendingPerUser"]),
  ...within("services.mfa.sms", ["codeLength", "codeTtlSeconds", "contentKeys", "sendLimits"]),
  ...within("http", ["ip", "hfsPort", "previewsPort", "ssl", "trustedProxies"]),
  ...within("custom", ["dataStores"]),
  ...within("services", ["email", "register"]),
  ...within("service", ["access", "account", "api", "assets", "features", "register", "version"]),
  ...within("auth", [
    "emailVerificationPageURL",
    "filesReadTokenSecret",
    "passwordAgeMaxDays",
    "passwordAgeMinDays",
    "passwordAttempts",
    "passwordComplexityMinCharCategories",
    "passwordComplexityMinLength",
    "passwordPreventReuseHistoryLength",
    "passwordResetPageURL",
    "passwordResetRequestMaxAge",
    "sessionMaxAge",
    "ssoCookieDomain",
    "ssoCookieSignSecret",
    "usernameChangeLimit",
  ]),
];
