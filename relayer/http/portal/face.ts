import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Router, type RequestHandler } from "express";
import helmet from "helmet";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import { Refusal } from "../../common/errors";
import type { Face } from "../face";

/** The same place whether this file runs from `relayer/` or from `dist/`. */
const BUILT = join(dirname(require.resolve("only2fa/package.json")), "dist/portal");

const FILES = { "/": "index.html", "/portal.js": "portal.js", "/portal.css": "portal.css", "/icon.svg": "icon.svg" };

/** Over the API's headers, which already forbid framing and cut the page off from the window that opened it. */
const pageHeaders = [
  helmet.contentSecurityPolicy({
    useDefaults: false,
    directives: {
      defaultSrc: "'none'",
      scriptSrc: "'self'",
      styleSrc: "'self'",
      imgSrc: ["'self'", "data:"],
      connectSrc: "'self'",
      baseUri: "'none'",
      formAction: "'none'",
      frameAncestors: "'none'",
      requireTrustedTypesFor: "'script'",
    },
  }),
  // Under `no-referrer` a browser may send `Origin: null`, and the confirmation routes go by that header.
  helmet.referrerPolicy({ policy: "same-origin" }),
];

/** The page's URLs are relative, so that it works under any prefix. They need the slash. */
const requireSlash: RequestHandler = (req, res, next) => {
  if (req.originalUrl.split("?")[0]?.endsWith("/")) next();
  else res.redirect(308, "portal/");
};

function send(name: string): RequestHandler {
  let content: Buffer | undefined;
  return async (_req, res) => {
    content ??= await readFile(join(BUILT, name)).catch((cause: unknown) => {
      throw new Refusal("internal_error", "The portal has not been built. Run `npm run build`.", { cause });
    });
    res.type(name).send(content);
  };
}

/** Static files only. The pages do everything through the native API. */
export function portalFace(): Face {
  const routes = Router().use(pageHeaders).get("/", requireSlash);
  for (const [path, name] of Object.entries(FILES)) routes.get(path, send(name));
  return {
    name: "portal",
    mount: "/portal",
    routes,
    presentRefusal: ({ code, message }, res) => void res.status(PROBLEM_STATUS[code]).type("text").send(message),
  };
}
