import type { Request } from "express";
import { Refusal } from "../../common/errors";
import { authenticate, invalidSession, type Session } from "../../core/accounts/sessions";
import { findActivation, type Activation } from "../../core/streams/mfa/activation";
import { PENDING_LOGIN } from "../../core/streams/mfa/login";
import { assertBelongsTo } from "../../core/streams/path-owner";
import type { Services } from "../../services";
import { bearerToken } from "../request";

export function usernameIn(req: Request): string {
  return String(req.params.username).toLowerCase();
}

/** From `Authorization`: raw, Bearer, or Basic with the token as the user. */
export function headerToken(req: Request): string | undefined {
  const header = req.headers.authorization;
  const basic = /^Basic +(\S+)$/i.exec(header ?? "")?.[1];
  return basic ? Buffer.from(basic, "base64").toString().split(":")[0] : (bearerToken(req) ?? header);
}

export function tokenOf(req: Request): string {
  const token = headerToken(req) || req.query.auth;
  if (typeof token === "string" && token !== "") return token;
  throw new Refusal("invalid_session", "The token is missing. Send it in Authorization, or as ?auth=.", {
    reason: "missing",
  });
}

function isInvalidSession(error: unknown): boolean {
  return error instanceof Refusal && error.code === "invalid_session";
}

export async function personalSession(services: Services, req: Request): Promise<Session> {
  const token = tokenOf(req);
  const session = await authenticate(services, token).catch(async (error: unknown) => {
    throw isInvalidSession(error) && (await findActivation(services, token)) ? invalidSession("wrong_stage") : error;
  });
  await assertBelongsTo(services, session, usernameIn(req));
  return session;
}

export async function pendingLogin(services: Services, req: Request): Promise<Session> {
  const session = await authenticate(services, tokenOf(req), PENDING_LOGIN);
  await assertBelongsTo(services, session, usernameIn(req));
  return session;
}

export async function openActivation(services: Services, req: Request): Promise<Activation | undefined> {
  const activation = await findActivation(services, tokenOf(req));
  if (activation) await assertBelongsTo(services, activation.session, usernameIn(req));
  return activation;
}

/** Pryv answers a bad MFA token with another status than a bad personal token. */
export function asMfaTokenError(error: unknown): unknown {
  if (!isInvalidSession(error)) return error;
  return new Refusal("invalid_session", "The MFA token is missing, wrong, used or expired.", { reason: "mfa_token" });
}
