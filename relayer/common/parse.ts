import type { z } from "zod";
import { Refusal } from "./errors";

export function dottedPath(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`))
    .join("")
    .replace(/^\./, "");
}

function valueAt(input: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], input);
}

/** Validates a caller's input. The refusal names the first field at fault, and never echoes its value. */
export function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0] ?? { path: [], message: "is invalid" };
  const field = dottedPath(path) || "body";
  if (valueAt(input, path) === undefined) {
    throw new Refusal("invalid_request", `${field} is required.`, { field, reason: "missing" });
  }
  throw new Refusal("invalid_request", `${field}: ${message}`, { field });
}
