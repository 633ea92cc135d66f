import { isUtf8 } from "node:buffer";
import { setImmediate as nextTurn } from "node:timers/promises";
import { invalidCsv } from "./invalid-csv";

export interface DecodedText {
  text: string;
  /** True for Windows-1252, which no file declares: the bytes may be in another code page. */
  isGuessed: boolean;
}

const CHUNK_BYTES = 256 * 1024;
const REPLACEMENT = "\ufffd";
export const SAVE_AS_UTF8 = 'Save the file as "CSV UTF-8".';

/** Files that people mistake for CSV, by their first bytes. */
const OTHER_FORMATS = {
  "504b0304": "a spreadsheet workbook or a zip archive",
  d0cf11e0: "an Excel workbook",
  "25504446": "a PDF document",
  fffe0000: "UTF-32 text",
  "0000feff": "UTF-32 text",
};

/** Reads UTF-8, UTF-16 or Windows-1252, and drops a byte-order mark. Bytes that make no sense become U+FFFD. */
export async function decodeText(bytes: Uint8Array): Promise<DecodedText> {
  const signature = Buffer.from(bytes.subarray(0, 4)).toString("hex");
  const format = Object.entries(OTHER_FORMATS).find(([known]) => known === signature)?.[1];
  if (format) throw invalidCsv(`The file is ${format}. ${SAVE_AS_UTF8}`);

  const utf16 = utf16Order(bytes, signature);
  if (utf16) return { text: await decode(bytes, utf16), isGuessed: false };
  if (signature.startsWith("efbbbf") || isUtf8(bytes) || isMostlyUtf8(bytes)) {
    return { text: await decode(bytes, "utf-8"), isGuessed: false };
  }
  return { text: await decode(bytes, "windows-1252"), isGuessed: true };
}

/**
 * Whether a name came out wrong. Another code page read as Windows-1252 gives symbols inside words,
 * capitals after small letters, or nothing but accents.
 */
export function isGarbled(name: string, isGuessed: boolean): boolean {
  if (name.includes(REPLACEMENT)) return true;
  return isGuessed && /[^\p{L}\p{ASCII}\u00a0’‘“”«»–—´·]|[ƒˆ]|[a-z][À-ÞŠŒŽŸ]|[À-ÿ]{4}/u.test(name);
}

function utf16Order(bytes: Uint8Array, signature: string): string | undefined {
  // Without a mark, the zero halves of the first Latin letters tell.
  if (signature.startsWith("fffe") || (bytes[1] === 0 && bytes[3] === 0)) return "utf-16le";
  if (signature.startsWith("feff") || (bytes[0] === 0 && bytes[2] === 0)) return "utf-16be";
  return undefined;
}

/** One damaged row must not turn every other row's accents into Windows-1252 rubbish. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  const sample = new TextDecoder().decode(bytes.subarray(0, 4 * CHUNK_BYTES)).match(/\P{ASCII}/gu) ?? [];
  const damaged = sample.filter((character) => character === REPLACEMENT).length;
  return sample.length > 0 && damaged * 2 <= sample.length;
}

async function decode(bytes: Uint8Array, encoding: string): Promise<string> {
  const decoder = new TextDecoder(encoding);
  let text = "";
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    // `stream` also keeps Node 20 off a shortcut that reads Windows-1252 as Latin-1, losing ’, – and €.
    text += decoder.decode(bytes.subarray(start, start + CHUNK_BYTES), { stream: true });
    await nextTurn();
  }
  return text + decoder.decode();
}
