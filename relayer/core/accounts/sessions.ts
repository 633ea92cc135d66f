import { randomUUID } from "node:crypto";
import type { Selectable } from "kysely";
import { SECOND } from "../../common/clock";
import { Refusal } from "../../common/errors";
import { prepare } from "../../store/prepare";
import { randomToken } from "../../store/secrets";
import type { Tables } from "../../store/tables";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { withAccount, type Account } from "./account";
import { organisationDisabled } from "./organisation";

export type Session = Selectable<Tables["sessions"]>;

export interface OpenedSession {
  /** Shown once; only its keyed hash is stored. */
  token: string;
  session: Session;
  account: Account;
}

/**
 * Which sessions a route takes.
 * - `complete`: a login that owes nothing.
 * - `unfinished`: also one that must still enrol or change its password.
 * - `enrolling`: also a pending-MFA token that was issued in order to enrol.
 * - `{pendingOn}`: that face's pending-MFA tokens, and nothing else.
 */
export type Access = "complete" | "unfinished" | "enrolling" | { pendingOn: string };

/** `wrong_stage`: the token is good, but not for this route. */
export function invalidSession(reason?: "wrong_stage"): Refusal {
  return new Refusal("invalid_session", "The token is missing, wrong or expired. Sign in again.", { reason });
}

export async function insertSession(
  tx: Tx,
  account: Account,
  fields: Pick<Session, "method"> & Partial<Session>,
): Promise<OpenedSession> {
  const token = randomToken();
  const session: Session = {
    id: randomUUID(),
    tokenHash: tx.hash("session", token),
    accountId: account.id,
    wallet: null,
    chainId: null,
    client: null,
    deviceId: null,
    pendingOn: null,
    mustEnrol: 0,
    mustChangePassword: 0,
    mayRecover: 0,
    verified: 0,
    provedAt: null,
    provedWith: null,
    strongAt: null,
    createdAt: tx.now,
    expiresAt: sessionExpiry(tx, fields.pendingOn ?? null),
    ...fields,
  };
  await tx.db.insertInto("sessions").values(session).execute();
  return { token, session, account };
}

function sessionExpiry({ settings, now }: Tx, pendingOn: string | null): number {
  return now + (pendingOn ? settings.services.mfa.sessions : settings.sessions).ttlSeconds * SECOND;
}

/** Swaps a pending-MFA token, which the first factor alone earned, for a new one. */
export async function completeLogin(tx: Tx, session: Session): Promise<string> {
  const token = randomToken();
  const tokenHash = tx.hash("session", token);
  await updateSession(tx, session, { tokenHash, pendingOn: null, expiresAt: sessionExpiry(tx, null) });
  return token;
}

export async function updateSession(tx: Tx, session: Session, changes: Partial<Session>): Promise<void> {
  await tx.db.updateTable("sessions").set(changes).where("id", "=", session.id).execute();
  Object.assign(session, changes);
}

export function authenticate(ctx: Context, token: string | undefined, access: Access = "complete"): Promise<Session> {
  return token ? admit(ctx, "tokenHash", ctx.hash("session", token), access) : Promise.reject(invalidSession());
}

/** For a credential that names its session and has been checked already, such as a JWT. */
export function authenticateById(ctx: Context, id: string, access: Access = "complete"): Promise<Session> {
  return admit(ctx, "id", id, access);
}

const prepareAdmission = (by: "id" | "tokenHash") =>
  prepare((db, { value }: { value: string }) =>
    db
      .selectFrom("sessions")
      .innerJoin("accounts", "accounts.id", "sessions.accountId")
      .leftJoin("organisations", "organisations.id", "accounts.organisationId")
      .selectAll("sessions")
      .select(["accounts.state", "organisations.disabled"])
      .where(`sessions.${by}`, "=", value),
  );
const selectToAdmit = { id: prepareAdmission("id"), tokenHash: prepareAdmission("tokenHash") };

async function admit(ctx: Context, by: keyof typeof selectToAdmit, value: string, access: Access): Promise<Session> {
  const [found] = await selectToAdmit[by](ctx.db, { value });
  if (!found || found.expiresAt <= ctx.clock()) throw invalidSession();
  const { state, disabled, ...session } = found;
  if (state !== "enabled") throw invalidSession();
  if (!fitsStage(session, access)) throw invalidSession("wrong_stage");
  if (disabled) throw organisationDisabled();
  if (access === "complete") assertOwesNothing(session);
  return session;
}

/** A pending-MFA token is accepted on its own few routes only. */
function fitsStage({ pendingOn, mustEnrol }: Session, access: Access): boolean {
  if (typeof access === "object") return pendingOn === access.pendingOn;
  return pendingOn === null || (access === "enrolling" && mustEnrol === 1);
}

function assertOwesNothing({ mustEnrol, mustChangePassword }: Session): void {
  if (mustEnrol) throw new Refusal("enrolment_required", "Your role requires a second factor. Enrol one first.");
  if (mustChangePassword) throw passwordChangeRequired();
}

export function passwordChangeRequired(): Refusal {
  return new Refusal("password_change_required", "The password must be changed first.");
}

const selectSession = prepare((db, { tokenHash }: { tokenHash: string }) =>
  db.selectFrom("sessions").selectAll().where("tokenHash", "=", tokenHash),
);

/** The session as it is now that its account is locked: it may have ended, or lost its proof, since it was admitted. */
export async function reloadSession(tx: Tx, { tokenHash }: Session): Promise<Session> {
  const [session] = await selectSession(tx.db, { tokenHash });
  if (!session) throw invalidSession();
  return session;
}

export function logOut(ctx: Context, session: Session): Promise<void> {
  return withAccount(ctx, session.accountId, async (tx, account) => {
    await tx.db.deleteFrom("sessions").where("id", "=", session.id).execute();
    await audit(tx, "session.ended", account);
  });
}

/**
 * Whether the session has ever shown more than a first factor or a phone can. It then has allowances of its own, so
 * that a thief who uses up the account's does not stop it. A platform's token may be in many hands, and has none.
 */
export function isOwners({ method, strongAt }: Session): boolean {
  return method === "recovery" || (strongAt !== null && method !== "platform");
}
