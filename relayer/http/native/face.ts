import { STATUS_CODES } from "node:http";
import { Router, type RequestHandler, type Response } from "express";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import type { Refusal } from "../../common/errors";
import { parse } from "../../common/parse";
import { authenticateBearer } from "../../core/accounts/jwt";
import type { Session } from "../../core/accounts/sessions";
import type { Services } from "../../services";
import { jsonBody } from "../bodies";
import { allowListedOrigins } from "../cors";
import type { Face } from "../face";
import { namingImportLimit } from "../import-body";
import { bearerToken } from "../request";
import type { Route } from "./route";
import { nativeRoutes } from "./routes";

export function nativeFace(services: Services): Face {
  const routes = Router();
  for (const route of nativeRoutes) routes[route.method](route.path, handlersOf(services, route));
  return {
    name: "native",
    mount: "/v1",
    cors: allowListedOrigins(services.settings),
    routes,
    presentRefusal: presentProblem,
  };
}

/** An RFC 9457 problem document. */
export function presentProblem({ code, message, field, reason }: Refusal, res: Response): void {
  const status = PROBLEM_STATUS[code];
  if (code === "invalid_session") res.set("WWW-Authenticate", "Bearer");
  res
    .status(status)
    .type("application/problem+json")
    .json({ type: "about:blank", title: STATUS_CODES[status], status, code, detail: message, field, reason });
}

function handlersOf(services: Services, route: Route): RequestHandler[] {
  const { access, status, bodyBytes } = route;
  const identify: RequestHandler = async (req, res, next) => {
    if (access !== "public") res.locals.session = await authenticateBearer(services, bearerToken(req), access);
    next();
  };
  const answer: RequestHandler = async (req, res) => {
    const reply = await route.handle({
      services,
      session: res.locals.session,
      params: route.params && parse(route.params, req.params),
      query: route.query && parse(route.query, req.query),
      body: route.body && parse(route.body, req.body ?? {}),
      req,
      res,
    });
    if (res.headersSent) return;
    if (status === 204) res.status(status).end();
    else res.status(status).json(route.reply ? reply : {});
  };
  if (!route.body) return [identify, answer];
  if (!bodyBytes) return [jsonBody(services.settings.limits.bodyBytes), identify, answer];
  const readLargeBody: RequestHandler = async (req, res, next) =>
    jsonBody(await bodyBytes(services, res.locals.session as Session))(req, res, next);
  return [identify, namingImportLimit(services.settings, readLargeBody), answer];
}
