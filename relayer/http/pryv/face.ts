import cors from "cors";
import { Router, type RequestHandler } from "express";
import { hostsTrustedApp } from "../../core/streams/trusted-apps";
import type { Services } from "../../services";
import { jsonBody } from "../bodies";
import type { Face } from "../face";
import { authRoutes } from "./auth-routes";
import { translateRefusal } from "./errors";
import { methodRoutes } from "./method-routes";
import { mfaRoutes } from "./mfa-routes";
import { MOUNT, reply } from "./reply";
import { serviceRoutes } from "./service-routes";
import { systemRoutes } from "./system-routes";

export function pryvFace(services: Services): Face {
  const groups = [serviceRoutes, systemRoutes, authRoutes, mfaRoutes, methodRoutes];
  return {
    name: "pryv",
    mount: MOUNT,
    cors: allowTrustedOrigins(services),
    routes: Router().use(
      jsonBody(services.settings.limits.bodyBytes),
      groups.map((group) => group(services)),
    ),
    presentRefusal(refusal, res) {
      const { status, error } = translateRefusal(refusal);
      reply(services, res, { error }, status);
    },
  };
}

/** Pryv apps run in browsers, wherever `auth.trustedApps` says. The face uses no cookies. */
function allowTrustedOrigins({ settings }: Services): RequestHandler {
  return cors({
    origin: (origin = "", allow) =>
      allow(null, settings.http.allowedOrigins.includes(origin) || hostsTrustedApp(settings, origin)),
    exposedHeaders: ["Retry-After", "API-Version"],
    maxAge: 600,
  });
}
