import type { Request, Response } from "express";
import type { z } from "zod";
import type { Access, Session } from "../../core/accounts/sessions";
import type { Services } from "../../services";

type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : undefined;
type RouteAccess = "public" | Extract<Access, string>;

interface Input<Level, Body, Params, Query> {
  services: Services;
  session: Level extends "public" ? undefined : Session;
  body: Parsed<Body>;
  params: Parsed<Params>;
  query: Parsed<Query>;
  req: Request;
  /** For a route that streams. Once it has begun a reply, what the handler returns is not sent. */
  res: Response;
}

type Reply<Schema> = Schema extends z.ZodType ? z.input<Schema> : unknown;

interface Definition<Level, Body, Params, Query, Result> {
  method: "get" | "post" | "put" | "patch" | "delete";
  /** Below `/v1`, with `:name` for a parameter. */
  path: string;
  summary: string;
  access: Level;
  params?: Params;
  query?: Query;
  body?: Body;
  /** In place of `limits.bodyBytes`. Such a body is read only once the caller is known, and this has not refused them. */
  bodyBytes?(services: Services, session: Session): Promise<number>;
  status: 200 | 201 | 202 | 204;
  reply?: Result;
  /** In place of `reply`: the media type of what the handler streams, and the shape of one line of it. */
  streams?: { type: string; item: z.ZodType };
  handle(input: Input<Level, Body, Params, Query>): Reply<Result> | Promise<Reply<Result>>;
}

/** A route with its types erased, as the router and the OpenAPI document see it. */
export interface Route extends Omit<Definition<RouteAccess, z.ZodType, z.ZodObject, z.ZodObject, z.ZodType>, "handle"> {
  handle(input: Record<keyof Input<never, never, never, never>, unknown>): unknown;
}

/** One definition gives a route its validation, its types and its entry in the OpenAPI document. */
export function route<
  Level extends RouteAccess,
  Body extends z.ZodType | undefined = undefined,
  Params extends z.ZodObject | undefined = undefined,
  Query extends z.ZodObject | undefined = undefined,
  Result extends z.ZodType | undefined = undefined,
>(definition: Definition<Level, Body, Params, Query, Result>): Route {
  return definition as Route;
}
