import { parseCookie } from "cookie";
import type { Request, Response } from "express";
import { assertCsrfToken, csrfTokenOf } from "../../core/accounts/csrf";
import { authenticateForRenewal } from "../../core/accounts/jwt";
import { authenticate, type Session } from "../../core/accounts/sessions";
import { issueJwt } from "../../core/sign-in/issue-jwt";
import type { Services } from "../../services";
import { bearerToken } from "../request";

// How Xively's tokens travel. The first two are each the name of a header and of a cookie.
export const ACCESS_TOKEN = "xively-access-token";
const CSRF_TOKEN = "xively-csrf-token";
const MFA_TOKEN = "xively-mfa-token";

export const PENDING = { pendingOn: "xively" };

export function pendingSession(services: Services, req: Request): Promise<Session> {
  return authenticate(services, req.get(MFA_TOKEN), PENDING);
}

export async function sessionToRenew(services: Services, req: Request): Promise<Session> {
  if (req.headers.authorization !== undefined) return authenticateForRenewal(services, bearerToken(req));
  const session = await authenticateForRenewal(services, parseCookie(req.headers.cookie ?? "")[ACCESS_TOKEN]);
  assertCsrfToken(services, session, req.get(CSRF_TOKEN));
  return session;
}

/** Sets the header and the cookies, and returns the same for the body. */
export async function grantTokens(
  services: Services,
  session: Session,
  res: Response,
): Promise<{ jwt: string; csrfToken: string }> {
  const jwt = await issueJwt(services, session);
  const csrfToken = csrfTokenOf(services, session);
  res.set(ACCESS_TOKEN, jwt);
  // Or another site's form could log its visitors in to an account of its own choosing.
  if (res.req.get("sec-fetch-site") !== "cross-site") {
    const cookie = {
      maxAge: session.expiresAt - services.clock(),
      sameSite: "strict",
      secure: services.settings.http.publicUrl.startsWith("https:"),
    } as const;
    res.cookie(ACCESS_TOKEN, jwt, { ...cookie, httpOnly: true }).cookie(CSRF_TOKEN, csrfToken, cookie);
  }
  return { jwt, csrfToken };
}
