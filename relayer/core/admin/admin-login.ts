import { Refusal } from "../../common/errors";
import { spellsPhone } from "../../delivery/phone";
import { findAccount, type Account } from "../accounts/account";
import { organisationOf } from "../accounts/organisation";
import type { Place } from "../accounts/places";
import { authenticate, completeLogin, invalidSession, type OpenedSession, type Session } from "../accounts/sessions";
import type { Context, Tx } from "../context";
import { withActor } from "../factors/actor";
import { codeEvidence } from "../factors/code-evidence";
import { factorsOf, isActive } from "../factors/factor";
import { sendRecoveryCode } from "../factors/mobile-recovery";
import { logInWithPassword } from "../sign-in/password-login";
import { verifySession } from "../sign-in/verify-session";
import { isAdmin } from "./permissions";

// The login of Teamwire's admin API, which takes both factors in one request.

const CLIENT = "Teamwire admin API";

export interface AdminCredentials {
  email: string;
  password: string;
  /** From an authenticator app, a backup code, or a recovery token. */
  code?: string;
}

/** Marks a token as this login's. The session's `client` could not, since other logins let the caller choose it. */
function sealed({ hash }: Context, token: string): string {
  return `${token}.${hash("admin login", token)}`;
}

export async function logInAdmin(ctx: Context, credentials: AdminCredentials, place?: Place): Promise<OpenedSession> {
  const opened = await passEveryFactor(ctx, credentials, place);
  return { ...opened, token: sealed(ctx, opened.token) };
}

/** No token leaves here until every factor that the admin has is passed. A missing code is not a wrong one. */
async function passEveryFactor(
  ctx: Context,
  { code, ...credentials }: AdminCredentials,
  place?: Place,
): Promise<OpenedSession> {
  const options = { reaches: isAdmin, pendingOn: "teamwire", client: CLIENT, place, backupCode: code };
  const opened = await logInWithPassword(ctx, credentials, options);
  const { session } = opened;
  if (!session.pendingOn) return opened;
  // `mustEnrol` stays on the session, and keeps it to the routes that set up a factor.
  if (session.mustEnrol)
    return withActor(ctx, session, async (tx) => ({ ...opened, token: await completeLogin(tx, session) }));
  if (!code) throw new Refusal("invalid_credentials", "This admin has two-factor authentication on. Send a token.");
  const verified = await verifySession(ctx, session, codeEvidence(code), { recoveryCode: true });
  return { ...verified, token: verified.token as string };
}

/** Only sessions that {@link logInAdmin} opened, so that a stolen native token cannot come here to avoid step-up. */
export async function authenticateAdmin(ctx: Context, offered = ""): Promise<Session> {
  const [token = ""] = offered.split(".");
  // Keyed hashes are compared, so that the time it takes tells nothing of the seal.
  if (ctx.hash("comparison", offered) !== ctx.hash("comparison", sealed(ctx, token))) throw invalidSession();
  // What the session still owes is judged with its permissions.
  return authenticate(ctx, token, "unfinished");
}

/** One answer for an unknown address, a wrong number and an admin without a factor. */
function cannotRecover(): Refusal {
  return new Refusal("invalid_credentials", "No admin with two-factor authentication has this address and number.");
}

export async function requestRecoveryToken(ctx: Context, email: string, typedMobile: string): Promise<void> {
  const isNamed = (account: Account): boolean => isAdmin(account) && spellsPhone(typedMobile, account.mobile);

  async function check(tx: Tx, account: Account): Promise<void> {
    if (!isNamed(account)) throw cannotRecover();
    if (!account.emailConfirmed || account.state !== "enabled" || (await organisationOf(tx, account))?.disabled) {
      throw new Refusal("conflict", "The admin is unconfirmed or disabled, or their organisation is disabled.");
    }
    if (!(await factorsOf(tx, account.id, tx.now)).some(isActive)) throw cannotRecover();
  }

  const found = await findAccount(ctx, "email", email);
  if (!found || !isNamed(found)) throw cannotRecover();
  await sendRecoveryCode(ctx, found.id, check);
}
