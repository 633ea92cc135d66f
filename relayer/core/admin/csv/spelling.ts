import { encode } from "iconv-lite";

// How much a word looks like a name in some language. Statistics need sentences, and a list of users has none.

const VIETNAMESE = 0.6;

/**
 * What each language writes beyond a to z. The weight decides between two readings that both make sense: a Western one
 * wins, so a letter counts only where its language puts it: the same byte is often an Eastern letter too.
 */
const LATIN: Record<string, [letters: string, weight: number]> = {
  french: ["[àâçéôœü]|(?<=.)[èê](?![aeiou]|$)|(?<=[aeioué])[ëïîûÿ]", 1],
  germanic: ["[åäöøüßé]|æ(?=.)", 1],
  italian: ["[àèéìòù]$", 1],
  iberian: ["[áàâçéíïóôúü]|ã(?=[oes]|$)|õe|ñ(?=[aeiouáéíóú])|[êò](?=[^aeiou])|(?<=.)[ªº]", 1],
  czech: ["[áčďéěíňóřšťúůž]|(?<=[^aeiouy])ý", 0.8],
  slovak: ["[áäčďéíľňóôšťúž]|(?<=[^aeiouy])ý", 0.8],
  polish: ["[ąćęłńóśźż]", 0.8],
  hungarian: ["[áéíóöőúüű]", 0.8],
  croatian: ["[čćđšž]", 0.8],
  romanian: ["[ăâîşţșț]", 0.8],
  turkish: ["[âçıîöşü]|\\u0307|(?<=[aeıioöuü])ğ", 0.81],
  lithuanian: ["[ąčęėįšųūž]", 0.8],
  latvian: ["[āčēģīķļņšūž]", 0.8],
  estonian: ["[äöõüšž]", 0.7],
  icelandic: ["[áéíóúö]|æ(?=.)|^þ|(?<=.)ð", 0.82],
  albanian: ["[çë]", 0.7],
  vietnamese: ["[àáâãèéêìíòóôõùúýăđĩũơưạ-ỹ]", VIETNAMESE],
};
const LATIN_WORDS = Object.values(LATIN).map(([letters, weight]) => ({
  word: new RegExp(`^(?!\\P{ASCII}{4})(?:[a-z]|${letters})+$`, "u"),
  weight,
}));

/** A whole word as the script spells one, in lower case, and the letters that make up most of its names. */
const ALPHABETS = [
  { word: /^(?![ъыь])\p{Script=Cyrillic}+$/u, common: /[авдеиіклмнорстя]/g },
  { word: /^(?!.*[άέήίόύώΐΰ].*[άέήίόύώΐΰ]|.*ς.|.*σ$)\p{Script=Greek}+$/u, common: /[αάεέηήιίκλμνοόπρσςτυ]/g },
  { word: /^(?!.*[ךםןףץ].|.*[כמנצ]$)[א-ת]+$/u, common: /[אבדהוילמןנרש]/g },
  { word: /^(?!.*ة.)\p{Script=Arabic}+$/u, common: /[ابحدرسعلمنهويیة]/g },
  { word: /^(?!\p{M})[ก-ฮฯ-์]+$/u, common: /[กงชดทนมยรลวสอะาเ]|\p{M}/gu },
];

/** East Asian standards put their everyday characters first. Their bytes, as Latin-1, for a whole word. */
const EVERYDAY: Record<string, [bytes: RegExp, weight: number]> = {
  shift_jis: [/^(?:[\x81-\x83\x88-\x98][\x40-\xfc])+$/, 0.85],
  "euc-kr": [/^(?:[\xb0-\xc8][\xa1-\xfe])+$/, 0.85],
  gb18030: [/^(?:[\xb0-\xd7][\xa1-\xfe])+$/, 0.75],
  big5: [/^(?:[\xa4-\xc6][\x40-\xfe])+$/, 0.8],
  "euc-jp": [/^(?:[\xa1\xa4\xa5\xb0-\xcf][\xa1-\xfe])+$/, 0.7],
};

/** Anything else that is no letter shows a wrong code page when it stands inside a name. */
export const PUNCTUATION = "\u00a0\u3000’‘“”«»–—´·・";
const BETWEEN_WORDS = new RegExp(`[\\0-@[-\`{-~${PUNCTUATION}]+`);
const COMMON_SIGN = /^[€£©®™°§…]$/;

/** From 0 for rubbish to 1. `text` has been read in `encoding`, and is not all ASCII. */
export function plausibility(text: string, encoding: string): number {
  const words = text.split(BETWEEN_WORDS).filter((word) => /\P{ASCII}/u.test(word));
  return words.length === 0 ? 0.7 : Math.min(...words.map((word) => weigh(word, encoding)));
}

function weigh(word: string, encoding: string): number {
  const everyday = EVERYDAY[encoding];
  if (everyday) return everyday[0].test(encode(word, encoding).toString("latin1")) ? everyday[1] : 0;
  if (COMMON_SIGN.test(word)) return 1;
  const weight = weighCase(word) * weighLetters(word.normalize("NFC").toLowerCase());
  // Only Vietnamese is stored with its accents apart.
  return /[\u0300-\u036f]/.test(word) ? Math.min(weight, VIETNAMESE) : weight;
}

function weighCase(word: string): number {
  if (/\p{Ll}(?![A-Z])\p{Lu}|\p{Lu}{2}(?!ß)\p{Ll}/u.test(word)) return 0;
  // Greek leaves its accent out in capitals only.
  if (/^[Α-Ω]?[α-ω]+$/.test(word)) return 0.5;
  return /^\p{Ll}|^\p{Lu}{2}/u.test(word) ? 0.8 : 1;
}

function weighLetters(word: string): number {
  const alphabet = ALPHABETS.find((one) => one.word.test(word));
  if (alphabet) return 0.4 + (0.5 * (word.match(alphabet.common)?.length ?? 0)) / word.length;
  return Math.max(0, ...LATIN_WORDS.filter((one) => one.word.test(word)).map(({ weight }) => weight));
}
