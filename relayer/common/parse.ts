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

/** Of a union's alternatives, the one with the fewest faults is taken to be the one that was meant. */
function firstFault([issue]: z.core.$ZodIssue[]): { path: PropertyKey[]; message: string } {
  if (issue?.code !== "invalid_union" || issue.errors.length === 0) return issue ?? { path: [], message: "is invalid" };
  const fault = firstFault(issue.errors.reduce((best, faults) => (faults.length < best.length ? faults : best)));
  return { path: [...issue.path, ...fault.path], message: fault.message };
}

/** Validates a caller's input. The refusal names the first field at fault, and never echoes its value. */
export function parse<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const { path, message } = firstFault(result.error.issues);
  const field = dottedPath(path) || "body";
  if (valueAt(input, path) === undefined) {
    throw new Refusal("invalid_request", `${field} is required.`, { field, reason: "missing" });
  }
  throw new Refusal("invalid_request", `${field}: ${message}`, { field });
}
