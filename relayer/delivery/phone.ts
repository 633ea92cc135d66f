import { parsePhoneNumberFromString } from "libphonenumber-js";
import { Refusal } from "../common/errors";

/** Direction marks, which come along unseen when a number is copied from a phone's contacts. */
const INVISIBLE = /\p{Cf}/gu;

/** The number in E.164. Without a calling code, digits that lack a `+` are read as an international number. */
export function normalisePhone(input: string, countryCallingCode?: string): string {
  const phone = toE164(input, countryCallingCode);
  if (phone !== undefined) return phone;
  throw new Refusal("invalid_request", "That is not a phone number. Give it with its country code, as +41791234567.", {
    reason: "invalid_phone",
  });
}

export function tryNormalisePhone(input: string): string | undefined {
  return toE164(input);
}

/** The ISO 3166-1 alpha-2 country, if the number has one: satellite and other global numbers do not. */
export function phoneCountry(e164: string): string | undefined {
  return parsePhoneNumberFromString(e164)?.country;
}

function toE164(input: string, countryCallingCode = ""): string | undefined {
  const text = input.normalize("NFKC").replace(INVISIBLE, "").trim();
  const callingCode = countryCallingCode.trim().replace(/^(\+|00)/, "");
  const isNational = callingCode !== "" && !/^\(?(\+|00)/.test(text);
  try {
    const number = isNational
      ? parsePhoneNumberFromString(text, { defaultCallingCode: callingCode, extract: false })
      : parsePhoneNumberFromString(text.replace(/^\(?(\+|00)?/, "+"), { extract: false });
    // `isValid` would refuse ranges newer than the library's tables. No message can reach an extension.
    return number?.isPossible() && !number.ext ? number.number : undefined;
  } catch {
    // The library throws on a calling code that does not exist.
    return undefined;
  }
}
