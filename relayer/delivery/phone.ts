import { isSupportedCountry, parsePhoneNumberFromString, type CountryCode } from "libphonenumber-js";
import { isValidPhoneNumber as isMobileNumber } from "libphonenumber-js/mobile";
import { Refusal } from "../common/errors";

/** Direction marks, which come along unseen when a number is copied from a phone's contacts. */
const INVISIBLE = /\p{Cf}/gu;
const INTERNATIONAL_PREFIX = /^\(?(\+|00)/;
const USUAL_NATIONAL_DIGITS = 10;

/**
 * The number in E.164. One that starts with neither `+` nor `00` needs a `home`, which is a calling code or an
 * ISO 3166-1 country, unless it can only be international: its first digits may well be another country's code.
 */
export function normalisePhone(input: string, home = ""): string {
  const text = clean(input);
  const phone = readNational(text, home) ?? (isSurelyInternational(text) ? readInternational(text) : undefined);
  if (phone !== undefined) return phone;
  throw new Refusal("invalid_request", "That is not a phone number. Give it with its country code, as +41791234567.", {
    reason: "invalid_phone",
  });
}

/** For a dialect that documents international numbers without their `+`. */
export function tryNormalisePhone(input: string): string | undefined {
  return readInternational(clean(input));
}

/** Whether people would write a national number so, as `(202) 555-0142`, while a provider reads a foreign one. */
export function passesForForeign(input: string): boolean {
  const text = clean(input);
  const [firstGroup, ...groups] = text.match(/\p{Nd}+/gu) ?? [];
  const foreign = INTERNATIONAL_PREFIX.test(text) ? undefined : parsePhoneNumberFromString(`+${text}`);
  return groups.length > 0 && foreign?.isPossible() === true && firstGroup !== foreign.countryCallingCode;
}

/** Whether `input` is some spelling of a stored number, national or international. */
export function spellsPhone(input: string, e164: string | null): boolean {
  if (e164 === null) return false;
  const home = parsePhoneNumberFromString(e164)?.countryCallingCode ?? "";
  return tryNormalisePhone(input) === e164 || readNational(clean(input), home) === e164;
}

/** The ISO 3166-1 alpha-2 country, if the number has one: satellite and other global numbers do not. */
export function phoneCountry(e164: string): string | undefined {
  return parsePhoneNumberFromString(e164)?.country;
}

function clean(input: string): string {
  return input.normalize("NFKC").replace(INVISIBLE, "").trim();
}

/** Without its `+`, it must be a mobile number too long to be a national one. Only China's and Brazil's are as long. */
function isSurelyInternational(text: string): boolean {
  if (INTERNATIONAL_PREFIX.test(text)) return true;
  const isLong = (text.match(/\p{Nd}/gu) ?? []).length > USUAL_NATIONAL_DIGITS;
  const isNationalIn = (country: CountryCode): boolean =>
    isMobileNumber(text, country) && readNational(text, country) !== readInternational(text);
  const isNational = passesForForeign(text) || isNationalIn("CN") || isNationalIn("BR");
  return isLong && !isNational && isMobileNumber(`+${text}`);
}

function readInternational(text: string): string | undefined {
  return read(text.replace(/^\(?(\+|00)?/, "+"), {});
}

function readNational(text: string, home: string): string | undefined {
  // A country has its own prefix for calls abroad, which may itself begin with 00.
  if (isSupportedCountry(home)) return read(text, { defaultCountry: home });
  const defaultCallingCode = home.trim().replace(INTERNATIONAL_PREFIX, "");
  return defaultCallingCode === "" || INTERNATIONAL_PREFIX.test(text) ? undefined : read(text, { defaultCallingCode });
}

function read(text: string, home: { defaultCountry?: CountryCode; defaultCallingCode?: string }): string | undefined {
  try {
    const number = parsePhoneNumberFromString(text, { ...home, extract: false });
    // `isValid` would refuse ranges newer than the library's tables. No message can reach an extension.
    return number?.isPossible() && !number.ext ? number.number : undefined;
  } catch {
    // The library throws on a calling code that does not exist.
    return undefined;
  }
}
