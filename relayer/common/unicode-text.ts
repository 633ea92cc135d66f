import { SetupError } from "./errors";

/** Windows editors and PowerShell save UTF-16. Without a mark, the zero half of the first Latin letter tells. */
export function utf16Order([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return undefined;
}

/** The text of an operator's file, in UTF-8 or UTF-16, without its byte-order mark. */
export function unicodeText(bytes: Uint8Array, source = "It"): string {
  const encoding = utf16Order(bytes) ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [readable = ""] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = readable.split(/\r\n?|\n/).length;
    throw new SetupError(`${source} is neither UTF-8 nor UTF-16 text, from line ${line} on. Save it as UTF-8.`);
  }
}
