import { once } from "node:events";
import { createServer, IncomingMessage, ServerResponse, type ServerOptions } from "node:http";
import type { AddressInfo } from "node:net";
import type { Express } from "express";
import { SECOND } from "../common/clock";
import { messageOf, Refusal, SetupError } from "../common/errors";
import { presentProblem } from "./native/face";

const REQUEST_TIMEOUT = 60 * SECOND;
/** Longer than the usual proxy's, so that the proxy is the one to close an idle connection. */
const KEEP_ALIVE = 75 * SECOND;
const SHUTDOWN_GRACE = 15 * SECOND;

export interface Listening {
  port: number;
  /** Takes no new request, and lets those under way finish. */
  close(): Promise<void>;
}

/**
 * Express swaps the prototype of each request and response, after which V8 runs all that touches them on its slow
 * path. Objects that are made with that prototype need no swap.
 */
function classesFor(app: Express): ServerOptions {
  class AppRequest extends IncomingMessage {}
  class AppResponse<Request extends IncomingMessage> extends ServerResponse<Request> {}
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request) as Express["request"];
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response) as Express["response"];
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse };
}

/** Serves the app on its own. */
export async function listen(app: Express, { host, port }: { host: string; port: number }): Promise<Listening> {
  // Relative, so that it holds behind a proxy that adds a prefix.
  app.get("/", (_req, res) => res.redirect("portal/"));
  app.use((_req, res) => presentProblem(new Refusal("not_found", "There is no such route."), res));
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT, keepAliveTimeout: KEEP_ALIVE, ...classesFor(app) },
    app,
  );
  await once(server.listen(port, host), "listening").catch((error: unknown) => {
    throw new SetupError(`http.host and http.port: cannot listen: ${messageOf(error)}`);
  });
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      // A kept-alive connection becomes idle only once its request is answered.
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE);
      await once(server.close(), "close");
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
