import { randomUUID } from "node:crypto";
import { jwtVerify, SignJWT, type JSONWebKeySet } from "jose";
import { MINUTE, SECOND, toSeconds } from "../../common/clock";
import type { FactorType } from "../../settings/settings";
import type { Context } from "../context";
import { JWT_ALGORITHM } from "../jwt-key";
import type { Account } from "./account";
import { authenticate, authenticateById, invalidSession, type Access, type Session } from "./sessions";

const LIFETIME = 20 * MINUTE;

/** RFC 8176's names for how a factor was proved. */
const METHODS: Record<FactorType, string> = { totp: "otp", backup: "otp", sms: "sms", voice: "tel", passkey: "pop" };

export async function publishedKeys(ctx: Context): Promise<JSONWebKeySet> {
  return { keys: [(await ctx.jwtKey()).publicJwk] };
}

/** For a password session. `amr` and `auth_time` come from what the session proved, so renewing freshens neither. */
export async function signJwt(ctx: Context, session: Session, account: Account): Promise<string> {
  const { privateJwk, publicJwk } = await ctx.jwtKey();
  const now = ctx.clock();
  const exp = toSeconds(Math.min(now + LIFETIME, session.expiresAt));
  return new SignJWT({
    id: session.id,
    userId: account.id,
    accountId: String(account.organisationId),
    expires: exp * SECOND,
    iss: ctx.settings.http.publicUrl,
    sub: account.id,
    // One key signs for every organisation, so the audience is what keeps their applications apart.
    aud: `organisation:${account.organisationId}`,
    jti: randomUUID(),
    iat: toSeconds(now),
    exp,
    amr: session.provedWith ? ["pwd", METHODS[session.provedWith], "mfa"] : ["pwd"],
    auth_time: toSeconds(session.provedAt ?? session.createdAt),
  })
    .setProtectedHeader({ typ: "JWT", alg: JWT_ALGORITHM, kid: publicJwk.kid })
    .sign(privateJwk);
}

/** A session's own token, or a JWT that names it. Either way the session is read, so a JWT ends when it does. */
export async function authenticateBearer(ctx: Context, token: string | undefined, access?: Access): Promise<Session> {
  if (!token?.includes(".")) return authenticate(ctx, token, access);
  return authenticateById(ctx, await sessionIdIn(ctx, token, 0), access);
}

/** Takes a JWT only, and also one that has expired. */
export async function authenticateForRenewal(ctx: Context, jwt: string | undefined): Promise<Session> {
  if (!jwt) throw invalidSession();
  return authenticateById(ctx, await sessionIdIn(ctx, jwt, Number.MAX_SAFE_INTEGER));
}

async function sessionIdIn(ctx: Context, jwt: string, graceSeconds: number): Promise<string> {
  const { publicJwk } = await ctx.jwtKey();
  const checks = { algorithms: [JWT_ALGORITHM], currentDate: new Date(ctx.clock()), clockTolerance: graceSeconds };
  const { payload } = await jwtVerify<{ id: string }>(jwt, publicJwk, checks).catch(() => {
    throw invalidSession();
  });
  return payload.id;
}
