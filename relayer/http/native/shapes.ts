import type { Request } from "express";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { decimalId, hexBytes, plainText, typedCode } from "../../common/fields";
import type { Account } from "../../core/accounts/account";
import type { Session } from "../../core/accounts/sessions";
import { ROLES } from "../../core/admin/permissions";
import { codeEvidence } from "../../core/factors/code-evidence";
import type { TrustedDevice } from "../../core/factors/devices";
import { passkeyEvidence } from "../../core/factors/kinds/passkeys";
import type { Evidence } from "../../core/factors/prove";
import type { LoginOptions } from "../../core/sign-in/open-session";
import { presentHold } from "../hold";
import { placeOf } from "../place";
import { userAgent } from "../request";

// Shapes that several native routes share.

export const time = z.iso.datetime();

export const factorId = z.union([decimalId, z.int().positive()]);

export const signedChallenge = z.object({
  message: z.string().min(1).max(2000).describe("From `POST /v1/sessions/challenge`, unchanged"),
  signature: hexBytes.max(20_000),
});

export const credential = z.looseObject({ id: plainText(1400) }).describe("The browser's WebAuthn response, as JSON");

export const passkeyOptions = z.unknown().describe("WebAuthn options, as JSON");

/** A second factor's answer: a typed code or a passkey's assertion. */
export function answerWith<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodUnion<
  [z.ZodObject<{ code: typeof typedCode } & Shape>, z.ZodObject<{ credential: typeof credential } & Shape>]
> {
  return z.union([z.object({ code: typedCode, ...shape }), z.object({ credential, ...shape })]);
}

/** `subject` is what a passkey's challenge must have been asked for. */
export function evidenceOf(answer: { code: string } | { credential: { id: string } }, subject: string): Evidence {
  return "code" in answer ? codeEvidence(answer.code) : passkeyEvidence(answer.credential, subject);
}

export const hold = z
  .object({ until: time })
  .describe("Factors were changed without strong proof; approvals are refused");

/** What an account's owner and its admins both see of it. */
export const accountFields = {
  id: z.string(),
  email: z.string().nullable(),
  emailConfirmed: z.boolean(),
  username: z.string().nullable(),
  firstName: z.string(),
  lastName: z.string(),
  organisationId: z.int().nullable(),
  role: z.enum(ROLES),
  hasPassword: z.boolean(),
};

export const signInMethod = z.enum(["wallet", "password", "passkey", "recovery", "platform"]);

export function loginOptionsOf(req: Request): LoginOptions {
  return { client: userAgent(req), place: placeOf(req) };
}

export const level = z.enum(["basic", "verified"]);

export function levelOf(session: Session): z.input<typeof level> {
  return session.verified ? "verified" : "basic";
}

export const sessionReply = z.object({
  token: z.string(),
  level,
  expiresAt: time,
  hold: hold.optional(),
  mustEnrol: z.literal(true).optional().describe("The account's role requires a second factor"),
  mustChangePassword: z.literal(true).optional(),
  deviceToken: z.string().optional().describe("Send it with later sign-ins from this device"),
});

export function presentSession(
  { token, session, account, device }: { token: string; session: Session; account: Account; device?: TrustedDevice },
  now: number,
): z.input<typeof sessionReply> {
  return {
    token,
    level: levelOf(session),
    expiresAt: toIso(session.expiresAt),
    hold: presentHold(account, now),
    mustEnrol: session.mustEnrol ? true : undefined,
    mustChangePassword: session.mustChangePassword ? true : undefined,
    deviceToken: device?.token,
  };
}
