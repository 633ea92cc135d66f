import { invalidCsv } from "../core/admin/csv/invalid-csv";
import type { Settings } from "../settings/settings";

/** A CSV file out of a JSON body. Line breaks, the URL-safe alphabet and a browser's `data:` prefix are taken. */
export function decodeCsvFile(text: string): Buffer {
  const base64 = text.replace(/^data:[^,]{0,200},/, "");
  // Node would skip what is not Base64, and make nonsense of a file that was sent as it is.
  if (/[^\w+/=\s-]/.test(base64)) throw invalidCsv("The file must be encoded in Base64.");
  return Buffer.from(base64, "base64");
}

/** The largest body that can hold a file to import: Base64 adds a third, and escaped line breaks a little more. */
export function importBodyBytes({ limits }: Settings): number {
  return Math.ceil(limits.importBytes * 1.42) + 1024;
}
