import { z } from "zod";
import { plainText } from "../../common/fields";
import { EVENT_TYPE_PATTERN } from "../../settings/profile";

// A method's parameters come as JSON in a batch, and as text in a query string. These shapes take both.

const MAX_LIST = 100;
const DEFAULT_LIMIT = 20;

const fromText = (value: unknown): unknown => {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
};

export const count = z.preprocess(fromText, z.int().min(0));
const seconds = z.preprocess(fromText, z.number());

/** An array, a JSON array as text, or the one value of a key that was not repeated. */
function listOf(item: z.ZodString): z.ZodType<string[]> {
  const toArray = (value: unknown): unknown =>
    typeof value === "string" && !value.startsWith("[") ? [value] : fromText(value);
  return z.preprocess(toArray, z.array(item).max(MAX_LIST));
}

const streamId = plainText(200).min(1);
const eventType = z.string().max(200).regex(EVENT_TYPE_PATTERN, "must read class/format, such as mass/kg");
const typeFilter = z
  .string()
  .max(200)
  .regex(/^[a-z0-9-]+\/([a-z0-9-]+|\*)$/, "must read class/format or class/*");

export const idParams = z.object({ id: z.string() });

export const streamsQuery = z.object({ parentId: streamId.nullish() });

/** Strict, since a filter that was ignored would pass for a result. */
export const eventsQuery = z.strictObject({
  streams: listOf(streamId)
    .transform((ids) => (ids.length === 0 || ids.includes("*") ? undefined : ids))
    .optional(),
  types: listOf(typeFilter)
    .transform((types) => (types.length === 0 ? undefined : types))
    .optional(),
  fromTime: seconds.optional(),
  toTime: seconds.optional(),
  skip: count.default(0),
  limit: count.default(DEFAULT_LIMIT),
  sortAscending: z.preprocess(fromText, z.boolean()).default(false),
  state: z.enum(["default", "trashed", "all"]).default("default"),
});

const eventDraft = z.strictObject({
  streamIds: z
    .array(streamId)
    .min(1)
    .max(MAX_LIST)
    .transform((ids) => [...new Set(ids)]),
  type: eventType,
  content: z.unknown().optional(),
  time: z.number().optional(),
  duration: z.number().min(0).nullish(),
  description: z.string().nullish(),
  clientData: z.record(z.string(), z.unknown()).nullish(),
  trashed: z.boolean().optional(),
});

/** Apps send back events as they read them, and older ones name a single `streamId`. */
function settable(event: unknown): unknown {
  if (typeof event !== "object" || event === null || Array.isArray(event)) return event;
  const { id, created, createdBy, modified, modifiedBy, streamId, ...rest } = event as Record<string, unknown>;
  return streamId === undefined ? rest : { streamIds: [streamId], ...rest };
}

export const newEvent = z.preprocess(settable, eventDraft);
export const eventUpdate = idParams.extend({ update: z.preprocess(settable, eventDraft.partial()) });
