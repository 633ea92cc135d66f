import { z } from "zod";
import { address, chainId, plainText } from "../common/fields";
import { contractSettings } from "./contracts";
import { mailSettings, mfaSettings, webhookSettings } from "./delivery";
import { limitSettings } from "./limits";
import { authSettings, serviceSettings, systemStreamsSettings } from "./profile";

export const FACTOR_TYPES = ["totp", "sms", "voice", "backup", "passkey"] as const;
export type FactorType = (typeof FACTOR_TYPES)[number];

const httpUrl = z.url({ protocol: /^https?$/, error: "must be an http or https URL", abort: true });
const seconds = z.int().positive();

const origin = httpUrl
  .refine((url) => new URL(url).pathname === "/", "must be an origin, without a path")
  .transform((url) => new URL(url).origin);

const httpSettings = z
  .strictObject({
    host: z.string().min(1).default("127.0.0.1").describe("Address to listen on"),
    port: z.int().min(0).max(65535).default(8080).describe("Port to listen on"),
    publicUrl: httpUrl
      .optional()
      .describe("Where users reach the relayer; used in sign-in messages, links and passkeys. Default: host and port"),
    allowedOrigins: z.array(origin).default([]).describe("Dapp origins that may call the API from a browser"),
    trustProxy: z
      .union([z.boolean(), z.int().min(0), z.string(), z.array(z.string())])
      .default(false)
      .describe("Proxies whose `X-Forwarded-For` is believed: a count or their addresses. `true` means one"),
  })
  .prefault({})
  .transform((http) => {
    const host = http.host.includes(":") ? `[${http.host}]` : http.host;
    return { ...http, publicUrl: (http.publicUrl ?? `http://${host}:${http.port}`).replace(/\/+$/, "") };
  });

const chainSettings = z.strictObject({
  chainId: chainId.describe("EIP-155 chain id"),
  rpcUrl: httpUrl.describe("A node of that chain"),
  authenticator: address.describe("Address of its `TwoFactorAuthentication`"),
  safeGuard: address.optional().describe("Address of its `TwoFactorSafeGuard`, for protecting Safes"),
  targets: z.array(address).optional().describe("The only contracts for which calls are approved. Default: any"),
  name: plainText(60).min(1).optional().describe("What the portal calls the chain. Well-known chains need none"),
  currency: plainText(20).min(1).optional().describe("The symbol of its coin. Well-known chains need none"),
  contracts: contractSettings,
});

const approvalSettings = z
  .strictObject({
    ttlSeconds: seconds.default(300).describe("How long an approval lasts"),
    maxTtlSeconds: seconds.default(3600).describe("The longest that a client may ask for"),
    requestTtlSeconds: seconds.default(600).describe("How long a request waits on the confirmation page"),
    holdSeconds: z.int().min(0).default(604800).describe("Length of a hold"),
    factors: z
      .array(z.enum(FACTOR_TYPES))
      .min(1)
      .default(["totp", "passkey", "backup"])
      .describe("Factor types that may approve transactions"),
  })
  .refine(({ ttlSeconds, maxTtlSeconds }) => ttlSeconds <= maxTtlSeconds, {
    path: ["ttlSeconds"],
    error: "must not exceed approvals.maxTtlSeconds",
  })
  .prefault({});

export const settingsSchema = z.strictObject({
  http: httpSettings,
  database: z
    .strictObject({
      url: z
        .string()
        .regex(/^(sqlite:.+|postgres(ql)?:\/\/.*)$/, "must start with sqlite: or postgres://")
        .default("sqlite:data/only2fa.db")
        .describe("`sqlite:PATH` or `postgres://…`. `ONLY2FA_DATABASE_URL` overrides it"),
      poolSize: z.int().min(2).default(10).describe("PostgreSQL connections of one instance"),
    })
    .prefault({}),
  keys: z
    .strictObject({
      file: z.string().min(1).default("only2fa.keys.json").describe("The key file that `only2fa init` writes"),
      signer: z.string().optional().describe("Signing key, instead of the file's. `ONLY2FA_SIGNER_KEY` overrides it"),
      signerModule: z
        .string()
        .min(1)
        .optional()
        .describe("A JavaScript file that signs with a key held elsewhere, instead of any signing key"),
      encryption: z
        .array(z.string())
        .min(1)
        .optional()
        .describe("Encryption keys, newest first, instead of the file's. `ONLY2FA_ENCRYPTION_KEYS` overrides them"),
      store: z
        .string()
        .regex(/^store-[0-9a-f]{16}$/, "must be as `only2fa keys status` prints it")
        .optional()
        .describe("The only store that these keys serve, instead of the file's. `ONLY2FA_STORE_ID` overrides it"),
    })
    .prefault({}),
  chains: z
    .array(chainSettings)
    .refine((chains) => new Set(chains.map((chain) => chain.chainId)).size === chains.length, "lists a chain twice")
    .default([]),
  approvals: approvalSettings,
  sessions: z
    .strictObject({
      ttlSeconds: seconds.default(14 * 86400).describe("How long a session lasts"),
      freshSeconds: seconds.default(300).describe("How long a second factor's proof allows changes"),
    })
    .prefault({}),
  totp: z
    .strictObject({
      issuer: plainText(60).min(1).default("only2fa").describe("The name that authenticator apps and mails show"),
      window: z.int().min(0).max(10).default(1).describe("30-second steps accepted either side of now"),
    })
    .prefault({}),
  admin: z
    .strictObject({
      invitationsCreateOrganisations: z
        .boolean()
        .default(false)
        .describe("Whether a superadmin's invitation to a domain that no organisation has creates one"),
    })
    .prefault({}),
  limits: limitSettings,
  log: z
    .strictObject({
      level: z.enum(["debug", "info", "warn", "error", "silent"]).default("info").describe("Least level logged"),
    })
    .prefault({}),
  metrics: z
    .strictObject({
      token: z
        .string()
        .regex(/^(|[!-~]{16,})$/, "must be at least 16 ASCII characters, without spaces")
        .default("")
        .describe("The bearer token for `GET /metrics`. Empty means no metrics"),
    })
    .prefault({}),
  mail: mailSettings,
  webhook: webhookSettings,
  services: z.strictObject({ mfa: mfaSettings }).prefault({}),
  custom: z.strictObject({ systemStreams: systemStreamsSettings }).prefault({}),
  service: serviceSettings,
  auth: authSettings,
});

/** Settings as an operator writes them. */
export type Config = z.input<typeof settingsSchema>;
export type Settings = z.output<typeof settingsSchema>;
export type ChainSettings = z.output<typeof chainSettings>;
