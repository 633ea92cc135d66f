import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import type { Settings } from "../../settings/settings";
import type { Route } from "./route";

const problem = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  code: z.enum(Object.keys(PROBLEM_STATUS)).describe("Stable; match on this"),
  detail: z.string().describe("For people; its wording may change"),
  field: z.string().optional().describe("The request field at fault"),
  reason: z.string().optional().describe("Narrows some codes"),
});

function schemaOf(schema: z.ZodType): object {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return rest;
}

function json(schema: z.ZodType, type = "application/json"): object {
  return { [type]: { schema: schemaOf(schema) } };
}

function parametersOf(place: "path" | "query", schema: z.ZodObject | undefined): object[] {
  return Object.entries<z.ZodType>(schema?.shape ?? {}).map(([name, field]) => ({
    name,
    in: place,
    required: !field.safeParse(undefined).success,
    schema: schemaOf(field),
  }));
}

function operationOf({ summary, access, params, query, body, status, reply, streams }: Route): object {
  return {
    summary,
    security: access === "public" ? [] : [{ session: [] }],
    parameters: [...parametersOf("path", params), ...parametersOf("query", query)],
    requestBody: body && { required: !body.safeParse({}).success, content: json(body) },
    responses: {
      [status]: {
        description: STATUS_CODES[status],
        content: streams ? json(streams.item, streams.type) : reply && json(reply),
      },
      default: { $ref: "#/components/responses/Problem" },
    },
  };
}

function plainGet(summary: string): Record<string, object> {
  return { get: { summary, security: [], responses: { 200: { description: "OK" } } } };
}

export function openApiDocument(routes: Route[], { http }: Settings): object {
  const paths: Record<string, Record<string, object>> = {
    "/healthz": plainGet("Whether the process is up"),
    "/readyz": plainGet("Whether the database answers; 503 if not"),
    "/openapi.json": plainGet("This document"),
  };
  for (const route of routes) {
    const path = `/v1${route.path.replace(/:(\w+)/g, "{$1}")}`;
    (paths[path] ??= {})[route.method] = operationOf(route);
  }
  return {
    openapi: "3.1.0",
    info: { title: "only2fa native API", version: "1" },
    servers: [{ url: http.publicUrl }],
    paths,
    components: {
      securitySchemes: { session: { type: "http", scheme: "bearer" } },
      responses: {
        Problem: { description: "A refusal", content: { "application/problem+json": { schema: schemaOf(problem) } } },
      },
    },
  };
}
