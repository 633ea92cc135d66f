import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import express, { type Express } from "express";
import { testWalletRoutes } from "./test-wallet";

const ROOT = join(__dirname, "../../..");
const WEB = join(ROOT, "portal");

function bundle(entry: string): string {
  const options = { entryPoints: [join(WEB, entry)], tsconfig: join(WEB, "tsconfig.json"), target: "es2022" };
  return buildSync({ ...options, bundle: true, minify: true, write: false }).outputFiles[0]?.text ?? "";
}

/** The demo dapp. It has an origin of its own, as a real one must. */
export function dappSite(account: string, config: { relayerUrl: string; vault: string }): Express {
  const files = {
    "/": ["html", readFileSync(join(WEB, "demo/index.html"), "utf8")],
    "/demo.js": ["js", bundle("demo/main.tsx")],
    "/demo.css": ["css", bundle("styles/portal.css")],
    "/config.json": ["json", JSON.stringify(config)],
  } as const;
  const app = express().use(testWalletRoutes(account, bundle("demo/test-wallet.ts")));
  for (const [path, [type, content]] of Object.entries(files)) {
    app.get(path, (_req, res) => void res.type(type).send(content));
  }
  return app;
}

/** The relayer as it ships, but with the test wallet put in front of the portal's script, as an extension would be. */
export function relayerSite(account: string, relayer: Express): Express {
  const wallet = bundle("demo/test-wallet.ts");
  const script = `${wallet}\n${readFileSync(join(ROOT, "dist/portal/portal.js"), "utf8")}`;
  return express()
    .get("/portal/portal.js", (_req, res) => void res.type("js").send(script))
    .use("/portal", testWalletRoutes(account, wallet))
    .use(relayer);
}
