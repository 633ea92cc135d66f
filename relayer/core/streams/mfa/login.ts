import { Refusal } from "../../../common/errors";
import type { Place } from "../../accounts/places";
import { logOut, type OpenedSession, type Session } from "../../accounts/sessions";
import type { Context } from "../../context";
import { readActor } from "../../factors/actor";
import { isActive, isDelivered } from "../../factors/factor";
import { sendChallenge } from "../../factors/send-challenge";
import { logInWithPassword } from "../../sign-in/password-login";
import { assertTrustedApp } from "../trusted-apps";
import { isActivatedFactor } from "./activation";

export const PENDING_LOGIN = { pendingOn: "pryv" };

export interface Login extends OpenedSession {
  /** Why no code was sent. The login goes on, since a TOTP or recovery code can still complete it. */
  undelivered?: Refusal;
}

/** Where a factor is owed, the token is a pending-MFA token and the challenge is sent. */
export async function logIn(
  ctx: Context,
  { appId, ...credentials }: { username: string; password: string; appId: string },
  page: string,
  place?: Place,
): Promise<Login> {
  assertTrustedApp(ctx.settings, appId, page);
  const opened = await logInWithPassword(ctx, credentials, { ...PENDING_LOGIN, client: appId, place });
  const { session } = opened;
  if (session.mustEnrol) {
    await logOut(ctx, session);
    throw new Refusal("enrolment_required", "Your role requires a second factor. Enrol one in the portal first.");
  }
  try {
    if (session.pendingOn) await challengeLogin(ctx, session);
    return opened;
  } catch (error) {
    if (error instanceof Refusal) return { ...opened, undelivered: error };
    throw error;
  }
}

/** Sends a code by the user's activation data, or else to a phone added elsewhere. False if there is neither. */
export async function challengeLogin(ctx: Context, session: Session): Promise<boolean> {
  const phones = (await readActor(ctx, session)).factors.filter(isActive).filter(isDelivered);
  if (phones.length === 0) return false;
  await sendChallenge(ctx, session, phones.find(isActivatedFactor)?.id ?? "phone");
  return true;
}
