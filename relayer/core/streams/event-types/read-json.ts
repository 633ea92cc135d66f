import { readFile } from "node:fs/promises";
import { z } from "zod";

import { messageOf, SetupError } from "../../../common/errors";
import { unicodeText } from "../../../common/unicode-text";

export function parseJson(bytes: Uint8Array, source: string): unknown {
  const text = unicodeText(bytes, source);
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the file, line breaks and all.
    throw new SetupError(`${source} is not valid JSON: ${messageOf(error).replace(/\s+/g, " ")}`);
  }
}

export async function readJson(file: string): Promise<unknown> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new SetupError(`Cannot read ${file}: ${messageOf(error)}`);
  });
  return parseJson(bytes, file);
}

/** Checks a document's shape. The error names the source and each place at fault. */
export function parseShape<Shape extends z.ZodType>(shape: Shape, document: unknown, source: string): z.output<Shape> {
  const result = shape.safeParse(document);
  if (result.success) return result.data;
  const lines = result.error.issues.map(({ path, message }) =>
    [source, z.core.toDotPath(path), message].filter(Boolean).join(": "),
  );
  throw new SetupError(lines.join("\n"));
}
