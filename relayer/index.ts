import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Signer } from "ethers";
import type { Log } from "./common/log";
import { createApp } from "./http/app";
import { tieStore } from "./operations/tie-store";
import { startServices } from "./services";
import { withEnvironment } from "./settings/load-settings";
import { parseSettings } from "./settings/parse-settings";
import type { Config } from "./settings/settings";

export type { Config };

export interface RelayerOptions {
  /** What `only2fa.yml` would hold. Relative paths start at the working directory; `ONLY2FA_*` overrides apply. */
  config: Config;
  /** Signs approvals in place of `keys.signer`. */
  signer?: Signer;
  /** Milliseconds since the epoch; `Date.now` by default. */
  clock?: () => number;
  /** pino's interface; by default, JSON lines on standard error. */
  log?: Log;
}

/** An express application, typed so that a host needs none of express's types. */
export interface RelayerApp {
  (request: IncomingMessage, response: ServerResponse): void;
  listen(port: number, callback?: () => void): Server;
  listen(port: number, host: string, callback?: () => void): Server;
}

export interface Relayer {
  /** Mount it, or listen with it. It passes on every path that is not its own. */
  app: RelayerApp;
  /** Ends the background work and closes the store. Close your server first. */
  close(): Promise<void>;
}

/**
 * The relayer as a library.
 *
 * @example
 * const relayer = await createRelayer({ config: { http: { publicUrl: "https://example.com/2fa" } }, signer });
 * app.use("/2fa", relayer.app);
 */
export async function createRelayer({ config, ...parts }: RelayerOptions): Promise<Relayer> {
  const services = await startServices(parseSettings(withEnvironment(config, process.env), process.cwd()), parts);
  try {
    await tieStore(services);
    return { app: createApp(services), close: services.close };
  } catch (error) {
    await services.close();
    throw error;
  }
}
