import { parseCookie } from "cookie";
import { z } from "zod";
import { decimalId, plainText, typedCode } from "../../common/fields";

// Some of WePay's client libraries send null for an argument that was left out, so optional means nullish.

const MAX_STRING = 2083;
const NOT_AN_IP = "must be an IPv4 or IPv6 address";

const mfaId = z.union([z.int().positive(), decimalId]);
const mfaType = z.enum(["sms", "voice", "authenticator", "backup"]);
const digits = z.union([z.string().max(50), z.int().min(0)]).transform(String);

const phoneNumber = z
  .object({ country_code: digits.nullish(), phone_number: digits })
  .transform(({ country_code, phone_number }) => ({ phone: phone_number, countryCode: country_code || "1" }));

/** The device's token in a whole `signature`, a `Cookie` header or `WSIG=…`. */
const cookie = z
  .string()
  .max(MAX_STRING)
  .transform((text) => parseCookie(text).WSIG ?? "");

/** It ends up in a `Set-Cookie` header, so it may hold nothing but a host name. */
const cookieDomain = z
  .string()
  .max(254)
  .regex(/^(\.?[a-z\d-]+(\.[a-z\d-]+)*)?$/i, "must be a domain, such as .example.com");

const anyFactor = { nickname: plainText(MAX_STRING).nullish(), cookie: cookie.nullish() };

export const createBody = z.discriminatedUnion("type", [
  z.object({ type: mfaType.extract(["sms", "voice"]), setup_data: phoneNumber, ...anyFactor }),
  z.object({ type: mfaType.extract(["authenticator", "backup"]), ...anyFactor }),
]);

export const validateCookieBody = z.object({ mfa_id: mfaId, cookie });

export const sendChallengeBody = z.object({ mfa_id: mfaId, force_voice: z.boolean().nullish() });

export const confirmBody = z.object({
  mfa_id: mfaId,
  challenge: z.object({ code: typedCode, keep_session: z.boolean().nullish(), cookie_domain: cookieDomain.nullish() }),
});

export const findBody = z.object({ challenge: mfaType.nullish() });

export const modifyBody = z.object({ mfa_id: mfaId });

export const resetBody = z.object({
  old_phone: phoneNumber,
  security_questions_answered: z.literal(true, "must be true"),
  original_ip: z.union([z.ipv4(NOT_AN_IP), z.ipv6(NOT_AN_IP)], NOT_AN_IP),
});
