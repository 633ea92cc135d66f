import { Refusal } from "../../common/errors";

const MAX_DEPTH = 64;

/** A user's value as JSON. Refuses what would overflow the stack, or would not come back as it was sent. */
export function toStorableJson(value: unknown, field: string): string {
  const fault = faultIn(value, MAX_DEPTH);
  if (fault) throw new Refusal("invalid_request", `${field}: ${fault}`, { field });
  return JSON.stringify(value);
}

function faultIn(value: unknown, levelsLeft: number): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return "holds a number that is out of range";
  if (typeof value !== "object" || value === null) return undefined;
  if (levelsLeft === 0) return `is nested more than ${MAX_DEPTH} levels deep`;
  for (const member of Object.values(value)) {
    const fault = faultIn(member, levelsLeft - 1);
    if (fault) return fault;
  }
  return undefined;
}
