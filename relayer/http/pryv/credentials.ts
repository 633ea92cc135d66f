import type { Request } from "express";
import { z } from "zod";
import { Refusal } from "../../common/errors";
import { password, plainText } from "../../common/fields";
import { parse } from "../../common/parse";
import type { ResetCaller } from "../../core/streams/passwords";
import { usernameIn } from "./tokens";

export const appId = plainText(200).min(1);

export const credentials = z.object({ username: plainText(254).min(1).toLowerCase(), password });

/** What a request says of itself, with or without a token. */
export type Visit = Omit<ResetCaller, "appId">;

export function visitOf(req: Request): Visit {
  return { username: usernameIn(req), page: req.headers.origin ?? req.headers.referer ?? "" };
}

/** Parses a body that names its user, who must be the one in the path. */
export function parseCredentials<Schema extends z.ZodType<{ username: string }>>(
  schema: Schema,
  req: Request,
): z.output<Schema> {
  const body = parse(schema, req.body ?? {});
  if (body.username === usernameIn(req)) return body;
  throw new Refusal("conflict", "The username in the body differs from the one in the path.", { field: "username" });
}
