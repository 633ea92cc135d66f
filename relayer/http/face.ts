import { Router, type ErrorRequestHandler, type Request, type RequestHandler, type Response } from "express";
import { Refusal } from "../common/errors";
import type { Log } from "../common/log";
import { toRefusal } from "./to-refusal";

/** One HTTP API over the core. */
export interface Face {
  name: string;
  /** Where it answers. Its routes are written relative to this. */
  mount: string | RegExp;
  /** Runs first, so that browsers can read even a refusal. */
  cors?: RequestHandler;
  routes: Router;
  /** Puts a refusal in the face's own words. `Retry-After` is set already. */
  presentRefusal(refusal: Refusal, res: Response, req: Request): void;
}

/** Wraps a face in what all faces share. `guards` are the security headers and the per-IP limit. */
export function assembleFace(face: Face, guards: RequestHandler[], log: Log): Router {
  const noSuchRoute: RequestHandler = () => {
    throw new Refusal("not_found", "There is no such route.", { reason: "no_route" });
  };
  const refuse: ErrorRequestHandler = (error, req, res, _next) => {
    const refusal = toRefusal(error);
    res.locals.refusal = refusal.code;
    if (refusal.cause && /^(internal_error|.*_unavailable)$/.test(refusal.code)) {
      log.error({ err: refusal.cause, face: face.name }, refusal.message);
    }
    // A stream that has begun cannot take a status, and must not look complete.
    if (res.headersSent) return void res.destroy();
    if (refusal.retryAfterSeconds !== undefined) res.set("Retry-After", String(refusal.retryAfterSeconds));
    face.presentRefusal(refusal, res, req);
  };
  return Router().use(logRequest(face.name, log), face.cors ?? [], guards, face.routes, noSuchRoute, refuse);
}

/** Only the route's pattern is logged: paths, queries and headers can hold tokens. */
function logRequest(face: string, log: Log): RequestHandler {
  return (req, res, next) => {
    const start = performance.now();
    res.once("finish", () => {
      const route = (req.route as { path?: unknown } | undefined)?.path;
      const { refusal } = res.locals as { refusal?: string };
      const ms = Math.round(performance.now() - start);
      log.info({ face, method: req.method, route, status: res.statusCode, refusal, ms, ip: req.ip }, "request");
    });
    next();
  };
}
