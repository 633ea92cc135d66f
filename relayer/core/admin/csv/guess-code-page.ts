import { analyse } from "chardet";
import { decode } from "iconv-lite";
import { plausibility } from "./spelling";

/** Of two that read a file alike, the earlier is named. */
const LATIN = ["windows-1252", "windows-1250", "windows-1254", "windows-1257", "windows-1258", "iso-8859-2"];
/** Excel's "CSV (MS-DOS)" and "CSV (Macintosh)". */
const SELDOM = ["cp850", "cp852", "macintosh"];
const OTHER_SCRIPTS = [
  ...["windows-1251", "koi8-r", "koi8-u", "cp866", "iso-8859-5", "windows-1253"],
  ...["windows-1255", "windows-1256", "windows-874", "shift_jis", "euc-kr", "gb18030", "big5", "euc-jp"],
];
const FALLBACK = "windows-1252";

const SELDOM_WEIGHT = 0.75;
const STATISTICS_WEIGHT = 0.1;
const LEAST_SCORE = 0.35;
const MAX_SAMPLES = 300;
const MAX_SEARCHES = 5000;

/** The legacy code page in which the file's words make most sense. */
export function guessCodePage(bytes: Buffer): string {
  const samples = samplesOf(bytes);
  const statistics = analyse(Buffer.concat(samples.flatMap((sample) => [sample, Buffer.from(" ")])));

  function scoreOf(encoding: string): number {
    const sum = samples.reduce((total, sample) => total + plausibility(decode(sample, encoding), encoding), 0);
    const mean = sum / samples.length;
    if (!OTHER_SCRIPTS.includes(encoding)) return SELDOM.includes(encoding) ? mean * SELDOM_WEIGHT : mean;
    const confidence = statistics.find(({ name }) => name.toLowerCase() === encoding)?.confidence ?? 0;
    return mean + (STATISTICS_WEIGHT * confidence) / 100;
  }

  // A single word fits too many scripts to choose one.
  const candidates = [...LATIN, ...SELDOM, ...(samples.length > 1 ? OTHER_SCRIPTS : [])];
  const scores = candidates.map(scoreOf);
  const best = Math.max(...scores);
  return (best >= LEAST_SCORE && candidates[scores.indexOf(best)]) || FALLBACK;
}

/** Different words that are not ASCII. The second byte of a character is never below 0x40, so none is cut in two. */
function samplesOf(bytes: Buffer): Buffer[] {
  const text = bytes.toString("latin1");
  const wordEnd = /[\x80-\xff][\x40-\xff]{0,60}/g;
  const words = new Set<string>();
  for (let searches = 0; searches < MAX_SEARCHES && words.size < MAX_SAMPLES; searches++) {
    const found = wordEnd.exec(text);
    if (!found) break;
    const [start = ""] = /[a-z]*$/i.exec(text.slice(Math.max(0, found.index - 20), found.index)) ?? [];
    words.add(start + found[0]);
  }
  return [...words].map((word) => Buffer.from(word, "latin1"));
}
