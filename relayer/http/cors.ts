import cors from "cors";
import type { RequestHandler } from "express";
import type { Settings } from "../settings/settings";

/** For the origins in `http.allowedOrigins`. Cookies are never sent across origins. */
export function allowListedOrigins({ http }: Settings, exposedHeaders: string[] = []): RequestHandler {
  return cors({ origin: http.allowedOrigins, exposedHeaders: ["Retry-After", ...exposedHeaders], maxAge: 600 });
}
