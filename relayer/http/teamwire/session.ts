import { parse as parseCookies } from "cookie";
import type { CookieOptions, Request, RequestHandler, Response } from "express";
import { Refusal } from "../../common/errors";
import type { OpenedSession } from "../../core/accounts/sessions";
import { authenticateAdmin } from "../../core/admin/admin-login";
import { readAdmin, type SignedIn } from "../../core/admin/caller";
import type { Need } from "../../core/admin/permissions";
import type { Services } from "../../services";
import type { Settings } from "../../settings/settings";
import { jsonBody } from "../bodies";

/** Browsers let no other host of the domain set a `__Host-` cookie, but take one over HTTPS only. */
function cookieOf({ http }: Settings): { name: string; options: CookieOptions } {
  const secure = http.publicUrl.startsWith("https:");
  return { name: `${secure ? "__Host-" : ""}admin-session`, options: { httpOnly: true, sameSite: "strict", secure } };
}

export function setSessionCookie(
  res: Response,
  { settings, clock }: Services,
  { token, session }: OpenedSession,
): void {
  const { name, options } = cookieOf(settings);
  res.cookie(name, token, { ...options, maxAge: session.expiresAt - clock() });
}

export function clearSessionCookie(res: Response, { settings }: Services): void {
  const { name, options } = cookieOf(settings);
  res.clearCookie(name, options);
}

export async function identify(services: Services, req: Request): Promise<SignedIn> {
  const token = parseCookies(req.headers.cookie ?? "")[cookieOf(services.settings).name];
  return { via: "teamwire", session: await authenticateAdmin(services, token) };
}

/** Refuses a caller who could not use the route at all, and only then reads the body. */
export function admit(services: Services, need: Need, bodyBytes = services.settings.limits.bodyBytes): RequestHandler {
  const readBody = jsonBody(bodyBytes);
  return async (req, res, next) => {
    const caller = await identify(services, req);
    await readAdmin(services, caller, need);
    res.locals.caller = caller;
    return readBody(req, res, next);
  };
}

/** After {@link admit}. */
export function callerOf(res: Response): SignedIn {
  return res.locals.caller as SignedIn;
}

/**
 * `SameSite` lets a sibling subdomain through and does not cover the login, so a browser's own word on where a request
 * comes from is checked as well. Programs send neither header.
 */
export function refuseOtherSites({ http }: Settings): RequestHandler {
  const publicOrigin = new URL(http.publicUrl).origin;
  return (req, _res, next) => {
    const { origin, "sec-fetch-site": site } = req.headers;
    const isOwn = site
      ? site === "same-origin" || site === "none"
      : [undefined, publicOrigin, `${req.protocol}://${req.host}`].includes(origin);
    if (!isOwn) throw new Refusal("forbidden", "This API takes no requests from pages of other origins.");
    next();
  };
}

export function versionOf(req: Request): number {
  return Number(/(\d+)\/admin\/?$/.exec(req.baseUrl)?.[1]);
}
