import { z } from "zod";
import type { Settings } from "../settings/settings";

/** A file inside a JSON body. Line breaks and the URL-safe alphabet are taken, as is a browser's `data:` prefix. */
export const base64File = z
  .string()
  .overwrite((text) => text.replace(/^data:[^,]{0,200},/, ""))
  .refine((text) => !/[^\w+/=\s-]/.test(text), "must be Base64")
  .describe("The file, in Base64")
  .transform((text) => Buffer.from(text, "base64"));

/** The largest body that can hold a file to import: Base64 adds a third, and escaped line breaks a little more. */
export function importBodyBytes({ limits }: Settings): number {
  return Math.ceil(limits.importBytes * 1.42) + 1024;
}
