import express, { type Express, type RequestHandler } from "express";
import helmet from "helmet";
import { messageOf, SetupError } from "../common/errors";
import type { Services } from "../services";
import { assembleFace, type Face } from "./face";
import { dropForwardedPorts } from "./forwarded-ports";
import { jwksFace } from "./jwks";
import { addMonitoringRoutes, measureRequests } from "./monitoring";
import { nativeFace } from "./native/face";
import { openApiDocument } from "./native/openapi";
import { nativeRoutes } from "./native/routes";
import { portalFace } from "./portal/face";
import { pryvFace } from "./pryv/face";
import { requestLimit } from "./request-limit";
import { teamwireFace } from "./teamwire/face";
import { wepayFace } from "./wepay/face";
import { xivelyFace } from "./xively/face";

const noStore: RequestHandler = (_req, res, next) => {
  res.setHeader("Cache-Control", "no-store");
  next();
};

const apiHeaders = helmet({
  contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: "'none'", frameAncestors: "'none'" } },
  xFrameOptions: { action: "deny" },
  // The relayer may share a domain with sites that it knows nothing of.
  strictTransportSecurity: { includeSubDomains: false },
});

/** The first face whose mount matches a path answers it. */
export function facesOf(services: Services): Face[] {
  return [
    portalFace(),
    xivelyFace(services),
    jwksFace(services),
    wepayFace(services),
    pryvFace(services),
    teamwireFace(services),
    nativeFace(services),
  ];
}

/** Paths that belong to no face are passed on, so the app can be mounted inside another. */
export function createApp(services: Services): Express {
  const { settings, clock, log } = services;
  const app = express().disable("x-powered-by").disable("etag");
  trustProxies(app, settings.http.trustProxy);

  app.get("/healthz", (_req, res) => void res.json({ status: "ok" }));
  addMonitoringRoutes(app, services);
  let openApi: object | undefined;
  app.get("/openapi.json", (_req, res) => {
    res.set("Access-Control-Allow-Origin", "*").json((openApi ??= openApiDocument(nativeRoutes, settings)));
  });

  const guards = [dropForwardedPorts, apiHeaders, noStore, requestLimit(settings.limits.requestsPerMinutePerIp, clock)];
  for (const face of facesOf(services)) {
    app.use(face.mount, assembleFace(face, [...measureRequests(face.name, services.metrics), ...guards], log));
  }
  return app;
}

function trustProxies(app: Express, proxies: Services["settings"]["http"]["trustProxy"]): void {
  try {
    // To express, `true` means every hop, which would let any client choose its own address.
    if (proxies !== false) app.set("trust proxy", proxies === true ? 1 : proxies);
  } catch (error) {
    throw new SetupError(`http.trustProxy: ${messageOf(error)}`);
  }
}
