import { Refusal } from "../../common/errors";
import { emailAddress, language } from "../../common/fields";
import { parse } from "../../common/parse";
import { z } from "zod";
import type { Payer } from "./check-timer";
import type { ProfileContext } from "./context";
import type { Catalogue } from "./event-types/catalogue";
import { toStorableJson } from "./storable-json";
import type { SystemStream } from "./system-streams";

/** These fields are columns of the account, so every face sees one value. */
const COLUMNS = { email: emailAddress, language };

export function isColumn(key: string): key is keyof typeof COLUMNS {
  return Object.hasOwn(COLUMNS, key);
}

export function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}

/** An email address or a language in the spelling that the account keeps; any other value as it is. */
export function normaliseField({ key }: SystemStream, value: unknown): unknown {
  return isColumn(key) ? parse(z.object({ [key]: COLUMNS[key] }), { [key]: value })[key] : value;
}

export function faultInField(catalogue: Catalogue, field: SystemStream, value: unknown): string | undefined {
  const fault = catalogue.faultIn(field.type, value);
  if (fault !== undefined || field.regexValidation === null) return fault;
  const isText = typeof value === "string" || typeof value === "number";
  if (isText && new RegExp(field.regexValidation).test(String(value))) return undefined;
  return field.regexError?.message ?? `content must match ${field.regexValidation}`;
}

/** Holds a user's value to its field's definition, and returns it as it is to be stored. */
export function checkField(ctx: ProfileContext, payer: Payer, field: SystemStream, given: unknown): unknown {
  const { key } = field;
  if (given === undefined || given === null || (given === "" && field.isRequiredInValidation)) {
    throw new Refusal("invalid_request", `${key} is required.`, { field: key, reason: "missing" });
  }
  const value = normaliseField(field, given);
  if (Buffer.byteLength(toStorableJson(value, key)) > ctx.settings.limits.fieldBytes) {
    throw new Refusal("invalid_request", `${key}: is larger than limits.fieldBytes allows`, { field: key });
  }
  const { timer, eventTypes } = ctx.profile;
  const check = (): string | undefined => faultInField(eventTypes.catalogue, field, value);
  const mayBeSlow = field.regexValidation !== null || eventTypes.catalogue.mayBeSlow(field.type);
  const fault = mayBeSlow ? timer.run(payer, check) : check();
  if (fault !== undefined) throw new Refusal("invalid_request", `${key}: ${fault}`, { field: key });
  return value;
}
