import { isUtf8 } from "node:buffer";
import { setImmediate as nextTurn } from "node:timers/promises";
import { encodingExists, getDecoder } from "iconv-lite";
import { Refusal } from "../../../common/errors";
import { utf16Order } from "../../../common/unicode-text";
import { guessCodePage } from "./guess-code-page";
import { invalidCsv } from "./invalid-csv";
import { PUNCTUATION } from "./spelling";

/** `detected` is certain: the file is well-formed Unicode, or says that it is. No file declares a legacy code page. */
export const ENCODING_SOURCES = ["given", "detected", "guessed"] as const;

export interface Encoding {
  name: string;
  source: (typeof ENCODING_SOURCES)[number];
}

const CHUNK_BYTES = 256 * 1024;
const REPLACEMENT = "\ufffd";
export const SAVE_AS_UTF8 = 'Save the file as "CSV UTF-8".';

/** Files that people mistake for CSV, by their first bytes. */
const OTHER_FORMATS = {
  "504b0304": "a spreadsheet workbook or a zip archive",
  d0cf11e0: "an Excel workbook",
  "25504446": "a PDF document",
};
const BYTE_ORDER_MARKS = {
  efbbbf: "utf-8",
  fffe0000: "utf-32le",
  "0000feff": "utf-32be",
  fffe: "utf-16le",
  feff: "utf-16be",
};

/** A wrong code page gives symbols inside words, capitals after small letters, or nothing but accents. */
const GARBLED = new RegExp(`[^\\p{L}\\p{M}\\p{ASCII}${PUNCTUATION}]|[ƒˆ]|[a-z][À-ÞŠŒŽŸ]|[À-ÿ]{4}`, "u");

/** Drops a byte-order mark, which also overrules `given`. Bytes that make no sense become U+FFFD. */
export async function decodeText(file: Uint8Array, given?: string): Promise<{ text: string; encoding: Encoding }> {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const format = byFirstBytes(bytes, OTHER_FORMATS);
  if (format) throw invalidCsv(`The file is ${format}. ${SAVE_AS_UTF8}`);

  const encoding = encodingOf(bytes, given === undefined ? undefined : knownEncoding(given));
  const decoder = getDecoder(encoding.name as Parameters<typeof getDecoder>[0]);
  let text = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    text += decoder.write(bytes.subarray(start, start + CHUNK_BYTES));
    await nextTurn();
  }
  return { text: text + (decoder.end() ?? ""), encoding };
}

/** Whether a name came out wrong. */
export function isGarbled(name: string, isGuessed: boolean): boolean {
  return name.includes(REPLACEMENT) || (isGuessed && GARBLED.test(name));
}

function byFirstBytes(bytes: Buffer, table: Record<string, string>): string | undefined {
  const signature = bytes.toString("hex", 0, 4);
  return Object.entries(table).find(([known]) => signature.startsWith(known))?.[1];
}

function knownEncoding(typed: string): string {
  const name = typed.toLowerCase();
  if (/^[\w -]+$/.test(name) && !/base|hex/.test(name) && encodingExists(name)) return name;
  const message = "encoding: is not known. Give a name such as utf-8, windows-1250 or shift_jis.";
  throw new Refusal("invalid_request", message, { field: "encoding" });
}

function encodingOf(bytes: Buffer, given: string | undefined): Encoding {
  const marked = byFirstBytes(bytes, BYTE_ORDER_MARKS);
  if (given !== undefined && !marked) return { name: given, source: "given" };
  const certain = marked ?? utf16Order(bytes) ?? (isUtf8(bytes) ? "utf-8" : undefined);
  if (certain) return { name: certain, source: "detected" };
  return { name: isMostlyUtf8(bytes) ? "utf-8" : guessCodePage(bytes), source: "guessed" };
}

/** One damaged row must not turn every other row's accents into rubbish. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const sample = bytes.toString("utf8", 0, 4 * CHUNK_BYTES).match(/\P{ASCII}/gu) ?? [];
  const damaged = sample.filter((character) => character === REPLACEMENT).length;
  return sample.length > 0 && damaged * 2 <= sample.length;
}
