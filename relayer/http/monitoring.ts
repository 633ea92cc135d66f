import type { Express, RequestHandler } from "express";
import { SECOND } from "../common/clock";
import { Refusal } from "../common/errors";
import type { Metrics } from "../operations/metrics";
import type { Services } from "../services";
import { presentProblem } from "./native/face";
import { bearerToken } from "./request";

/** For load balancers and Prometheus. No per-IP limit applies, so a flood cannot make an instance look dead. */
export function addMonitoringRoutes(app: Express, { isReady, metrics }: Services): void {
  app.get("/readyz", async (_req, res) => {
    res.set("Cache-Control", "no-store");
    if (await isReady()) res.json({ status: "ready" });
    else presentProblem(new Refusal("store_unavailable", "The database does not answer."), res);
  });
  if (!metrics) return;
  app.get("/metrics", async (req, res) => {
    res.set("Cache-Control", "no-store");
    if (metrics.admits(bearerToken(req))) res.set("Content-Type", metrics.contentType).end(await metrics.render());
    else presentProblem(new Refusal("invalid_session", "Send metrics.token as a bearer token."), res);
  });
}

export function measureRequests(face: string, metrics: Metrics | undefined): RequestHandler[] {
  if (!metrics) return [];
  const measure: RequestHandler = (req, res, next) => {
    const start = performance.now();
    res.once("finish", () => {
      const matched = req.route as { path: unknown; methods: Record<string, boolean> } | undefined;
      const route = matched?.methods[req.method.toLowerCase()] ? `${req.method} ${String(matched.path)}` : "none";
      const { refusal } = res.locals as { refusal?: string };
      metrics.count({ face, route, status: res.statusCode, refusal, seconds: (performance.now() - start) / SECOND });
    });
    next();
  };
  return [measure];
}
