import { validate as isUuid } from "uuid";
import { findAccount, lockAccount, type Account } from "../accounts/account";
import { organisationDisabled, organisationOf, type Organisation } from "../accounts/organisation";
import type { Session } from "../accounts/sessions";
import { audit, type AuditDetails } from "../audit";
import { transact, type Context, type Tx } from "../context";
import { readActor, withActor, type Actor } from "../factors/actor";
import { authoriseChange, type Leniency } from "../factors/authority";
import { assertNotJustReset } from "../factors/resets";
import {
  admitAdmin,
  assertMayChange,
  assertMayView,
  isCrucial,
  noSuchUser,
  OPERATOR_RIGHTS,
  type Admin,
  type Need,
} from "./permissions";

export interface SignedIn {
  via: "native" | "teamwire";
  session: Session;
  /** Set for the later steps of a long job, whose proof had to be fresh only when it began. */
  continuing?: true;
}

/** Who asks for an admin operation. Every operation checks that for itself. */
export type Caller = SignedIn | { via: "operator" };

export const OPERATOR: Caller = { via: "operator" };

/** A user with what decides on access to them. */
export interface Target {
  admin: Admin;
  user: Account;
  organisation: Organisation | undefined;
}

/** Teamwire's API has no step-up, so a session that was once verified must do. */
export function leniencyOf({ via, continuing }: SignedIn): Leniency {
  return { olderSession: via === "teamwire" || continuing };
}

export function continuing(caller: Caller): Caller {
  return caller.via === "operator" ? caller : { ...caller, continuing: true };
}

async function admit(source: Pick<Context, "db">, { via }: SignedIn, actor: Actor, need: Need): Promise<Admin> {
  const organisation = await organisationOf(source, actor.account);
  if (organisation?.disabled) throw organisationDisabled();
  const admin = admitAdmin(via, actor, organisation, need);
  if (need !== "setUpOwnFactor") await assertNotJustReset(source, actor);
  return admin;
}

/** For reading, and for refusing early. A change is decided by {@link withAdmin}. */
export async function readAdmin(ctx: Context, caller: Caller, need: Need): Promise<Admin> {
  return caller.via === "operator" ? OPERATOR_RIGHTS : admit(ctx, caller, await readActor(ctx, caller.session), need);
}

/** One transaction with the admin's account locked, so that a loss of rights and their use cannot overlap. */
export function withAdmin<Result>(
  ctx: Context,
  caller: Caller,
  need: Need,
  work: (tx: Tx, admin: Admin) => Promise<Result>,
): Promise<Result> {
  if (caller.via === "operator") return transact(ctx, (tx) => work(tx, OPERATOR_RIGHTS));
  return withActor(ctx, caller.session, async (tx, actor) => {
    const admin = await admit(tx, caller, actor, need);
    if (isCrucial(need)) await authoriseChange(tx, actor, leniencyOf(caller));
    return work(tx, admin);
  });
}

async function findUser(source: Pick<Context, "db">, id: string): Promise<Account> {
  const user = isUuid(id) ? await findAccount(source, "id", id) : undefined;
  if (!user) throw noSuchUser();
  return user;
}

export async function readUser(ctx: Context, caller: Caller, id: string): Promise<Target> {
  const admin = await readAdmin(ctx, caller, "viewUsers");
  const user = await findUser(ctx, id);
  const organisation = await organisationOf(ctx, user);
  assertMayView(admin, user, organisation);
  return { admin, user, organisation };
}

/** Locks a user whom the admin may change. It may be the row that a deleted user leaves. */
export async function lockUser(tx: Tx, admin: Admin, need: Need, id: string): Promise<Target> {
  const user = await lockAccount(tx, (await findUser(tx, id)).id);
  const organisation = await organisationOf(tx, user);
  assertMayChange(admin, need, user, organisation);
  return { admin, user, organisation };
}

export function withUser<Result>(
  ctx: Context,
  caller: Caller,
  need: Need,
  id: string,
  work: (tx: Tx, target: Target) => Promise<Result>,
): Promise<Result> {
  return withAdmin(ctx, caller, need, async (tx, admin) => {
    const target = await lockUser(tx, admin, need, id);
    if (target.user.state === "deleted") throw noSuchUser();
    return work(tx, target);
  });
}

/** How the audit log names the admin. */
export function signedBy({ id, via }: Admin): AuditDetails {
  return { actorId: id, via };
}

export function auditUser(tx: Tx, action: string, { admin, user }: Target, details: AuditDetails = {}): Promise<void> {
  return audit(tx, action, user, { ...details, ...signedBy(admin) });
}
