import { toASCII } from "tr46";
import { z } from "zod";
import { hasChecksumCase } from "./keccak";

/** Text typed by a person. Control characters could break out of a header, a log line or a terminal. */
export function plainText(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .max(maxLength)
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, "must not hold control characters");
}

const MAX_EMAIL_LENGTH = 254;

/** Spells an international domain in Punycode, as DNS and browsers do. What is no such domain is left as it is. */
export function withAsciiDomain(email: string): string {
  const start = email.lastIndexOf("@") + 1;
  const domain = email.slice(start);
  if (email.length > MAX_EMAIL_LENGTH || !/\P{ASCII}/u.test(domain)) return email;
  return email.slice(0, start) + (toASCII(domain, { checkBidi: true, checkJoiners: true }) ?? domain);
}

export const emailAddress = z
  .string()
  .trim()
  .overwrite(withAsciiDomain)
  .toLowerCase()
  .max(MAX_EMAIL_LENGTH)
  .regex(z.regexes.html5Email, "must be an email address")
  .regex(/@.+\..+/, "must be an email address");

export const username = z
  .string()
  .regex(/^[a-z0-9][a-z0-9-]{3,58}[a-z0-9]$/, "must be 5 to 60 lower-case letters, digits or inner hyphens")
  // Paths of the Pryv API stand where these users' own would.
  .refine((name) => name !== "users" && name !== "system", "is reserved");

function hasValidChecksum(address: string): boolean {
  return !/[a-f]/.test(address) || !/[A-F]/.test(address) || hasChecksumCase(address);
}

/** An Ethereum address. It comes out in lower case, the one spelling used inside the relayer. */
export const address = z
  .string()
  .regex(/^0x[0-9a-fA-F]{40}$/, { error: "must be an address: 0x and 40 hex digits", abort: true })
  .refine(hasValidChecksum, "has a wrong checksum")
  .toLowerCase();

export const hexBytes = z
  .string()
  .regex(/^0x[0-9a-fA-F]*$/, { error: "must be hex that starts with 0x", abort: true })
  .refine((hex) => hex.length % 2 === 0, "must have an even number of hex digits");

export const chainId = z.int().positive();

export const password = z.string().min(1).max(1024);

export const typedCode = z.string().min(1).max(100);

export const token = z.string().min(1).max(200);

export const language = z.string().regex(/^[a-zA-Z]{2,3}(-[a-zA-Z0-9]{2,8})?$/, "must be a language code, such as en");

/** A positive safe integer as it comes in a path or a query. */
export const decimalId = z
  .string()
  .regex(/^[1-9]\d{0,14}$/, "must be a positive whole number")
  .transform(Number);

export const uint256 = z
  .string()
  .regex(/^\d{1,78}$/, { error: "must be a whole number, as a decimal string", abort: true })
  .refine((digits) => BigInt(digits) < 2n ** 256n, "must fit in 256 bits")
  .transform(BigInt);
