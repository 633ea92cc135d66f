const DIGIT = /\p{Nd}/u;

/** Unicode keeps each script's digits together and in order, from zero, and some such sets follow one another. */
function asciiDigit(digit: string): string {
  const point = digit.codePointAt(0) as number;
  let first = point;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return String((point - first) % 10);
}

/** Without spaces and hyphens, and with the digits of any script in ASCII. */
export function compactCode(typed: string): string {
  return typed
    .normalize("NFKC")
    .replace(/[\s\p{Pd}\p{Cf}]/gu, "")
    .replace(/(?![0-9])\p{Nd}/gu, asciiDigit);
}
