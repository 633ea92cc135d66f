import { Refusal } from "../../common/errors";
import type { Role } from "../../store/tables";
import type { Account } from "../accounts/account";
import { requiresFactor, type Organisation } from "../accounts/organisation";
import type { Actor } from "../factors/actor";
import { assertVerified } from "../factors/authority";
import { isActive } from "../factors/factor";

// Who may do what to whom. Nothing outside this file compares a role or a permission.

/** Weakest first. */
export const ROLES = ["user", "readonly_admin", "admin", "superadmin"] as const satisfies Role[];

export const PERMISSIONS = [
  "allow_view_users",
  "allow_modify_users",
  "allow_modify_admins",
  "allow_modify_organisations",
  "allow_view_audit_log",
] as const;
export type Permission = (typeof PERMISSIONS)[number];

export interface Rights {
  role: Role;
  permissions: readonly Permission[];
}

export interface Admin extends Rights {
  via: "operator" | "native" | "teamwire";
  /** The operator has no account. */
  id: string | undefined;
  organisationId: number | null;
}

/** Whoever runs the command line holds the keys and the database, and so every right. */
export const OPERATOR_RIGHTS: Admin = {
  via: "operator",
  id: undefined,
  organisationId: null,
  role: "superadmin",
  permissions: PERMISSIONS,
};

interface Requirement {
  /** The weakest that will do. */
  role: Role;
  permission?: Permission;
  /** Needs fresh proof of a second factor, and is never done to oneself. */
  crucial?: true;
  /** Open to an admin who still owes the factor that the role requires. */
  beforeEnrolment?: true;
}

const REQUIREMENTS = {
  setUpOwnFactor: { role: "readonly_admin", beforeEnrolment: true },
  removeOwnFactors: { role: "admin" },
  viewOrganisations: { role: "readonly_admin" },
  viewUsers: { role: "readonly_admin", permission: "allow_view_users" },
  viewAuditLog: { role: "readonly_admin", permission: "allow_view_audit_log" },
  editUsers: { role: "admin", permission: "allow_modify_users" },
  controlUsers: { role: "admin", permission: "allow_modify_users", crucial: true },
  moveUsers: { role: "superadmin", permission: "allow_modify_users", crucial: true },
  controlAdmins: { role: "admin", permission: "allow_modify_admins", crucial: true },
  editOrganisation: { role: "admin", permission: "allow_modify_organisations", crucial: true },
  controlOrganisations: { role: "superadmin", permission: "allow_modify_organisations", crucial: true },
} satisfies Record<string, Requirement>;
export type Need = keyof typeof REQUIREMENTS;

function requirementOf(need: Need): Requirement {
  return REQUIREMENTS[need];
}

export function isCrucial(need: Need): boolean {
  return requirementOf(need).crucial === true;
}

function rank(role: Role): number {
  return ROLES.indexOf(role);
}

function forbidden(message: string, reason: string): Refusal {
  return new Refusal("forbidden", message, { reason });
}

export function isAdmin({ role }: Pick<Rights, "role">): boolean {
  return role !== "user";
}

export function rightsOf({ role, permissions }: Pick<Account, "role" | "permissions">): Rights {
  return { role, permissions: JSON.parse(permissions) as Permission[] };
}

/** The admin behind a session, if that session may do what `need` names. */
export function admitAdmin(via: Admin["via"], actor: Actor, organisation: Organisation | undefined, need: Need): Admin {
  const { account, session, factors } = actor;
  assertVerified(actor);
  if (session.method === "platform" || session.method === "recovery") {
    throw forbidden("A platform's token or a recovery carries no admin rights. Sign in.", "not_admin");
  }
  const admin = { via, id: account.id, organisationId: account.organisationId, ...rightsOf(account) };
  if (!isAdmin(admin)) throw forbidden("Only admins may do this.", "not_admin");
  // Judged on each request, so that it reaches sessions from before the policy, or from before a factor's removal.
  if (!requirementOf(need).beforeEnrolment && requiresFactor(organisation, admin.role) && !factors.some(isActive)) {
    throw new Refusal("enrolment_required", "Your role requires a second factor. Enrol one first.");
  }
  const lack = lackOf(admin, need);
  if (lack) throw lack;
  return admin;
}

function lackOf(admin: Admin, need: Need): Refusal | undefined {
  const { role, permission } = requirementOf(need);
  if (rank(admin.role) < rank(role)) {
    return forbidden(role === "admin" ? "A read-only admin changes nothing." : "Only superadmins may do this.", "role");
  }
  if (permission && !admin.permissions.includes(permission)) {
    return forbidden(`This needs the permission ${permission}.`, "permission");
  }
  return undefined;
}

export function may(admin: Admin, need: Need): boolean {
  return lackOf(admin, need) === undefined;
}

/** The one organisation that the admin is confined to, or undefined for a superadmin. */
export function scopeOf(admin: Pick<Admin, "role" | "organisationId">): number | undefined {
  const NO_ORGANISATION = 0;
  return admin.role === "superadmin" ? undefined : (admin.organisationId ?? NO_ORGANISATION);
}

export function reaches(admin: Pick<Admin, "role" | "organisationId">, organisationId: number | null): boolean {
  const scope = scopeOf(admin);
  return scope === undefined || scope === organisationId;
}

export function outOfReach(): Refusal {
  return forbidden("That belongs to another organisation than yours.", "other_organisation");
}

export function assertReaches(admin: Admin, organisationId: number | null): void {
  if (!reaches(admin, organisationId)) throw outOfReach();
}

export function disabledOrganisation(): Refusal {
  return new Refusal("conflict", "That organisation is disabled.", { reason: "organisation_disabled" });
}

export function noSuchUser(): Refusal {
  return new Refusal("not_found", "There is no such user.");
}

/** Teamwire's API knows only members of organisations. */
export function seesUnaffiliated(admin: Admin): boolean {
  return admin.via !== "teamwire";
}

/** Teamwire's API leaves to a directory or another backend what came from there. */
export function leavesToOrigin(admin: Admin, user: Account): boolean {
  return admin.via === "teamwire" && user.origin !== "Native";
}

export function assertMayView(admin: Admin, user: Account, organisation: Organisation | undefined): void {
  if (!organisation && !seesUnaffiliated(admin)) throw noSuchUser();
  assertReaches(admin, user.organisationId);
  if (organisation?.disabled && admin.via === "teamwire") throw disabledOrganisation();
}

/** Whoever can set an admin's password becomes that admin, so nobody changes an admin with rights beyond their own. */
export function assertMayChange(admin: Admin, need: Need, user: Account, organisation: Organisation | undefined): void {
  assertMayView(admin, user, organisation);
  if (organisation?.disabled) throw disabledOrganisation();
  if (user.id === admin.id) {
    if (isCrucial(need)) throw forbidden("Another admin must do this to your account.", "own_account");
  } else if (isAdmin(user)) {
    const lack = lackOf(admin, "controlAdmins");
    if (lack) throw lack;
    if (!covers(admin, rightsOf(user))) throw forbidden("That admin has rights that you lack.", "stronger_admin");
  }
}

export function assertMayGrant(admin: Admin, rights: Rights): void {
  if (!covers(admin, rights)) throw forbidden("You cannot grant rights that you lack.", "stronger_admin");
}

export function covers(admin: Rights, { role, permissions }: Rights): boolean {
  return rank(role) <= rank(admin.role) && permissions.every((permission) => admin.permissions.includes(permission));
}

/** An admin does not decide whether a stronger role needs a second factor. */
export function assertMaySetMfaRoles(admin: Admin, before: Role[], after: Role[]): void {
  const changed = ROLES.filter((role) => before.includes(role) !== after.includes(role));
  if (changed.some((role) => rank(role) > rank(admin.role))) {
    throw forbidden("Only superadmins decide whether superadmins need a second factor.", "role");
  }
}

export function assertMayDisableOrganisation(admin: Admin, organisationId: number): void {
  if (organisationId !== admin.organisationId) return;
  throw forbidden("Disabling your own organisation would lock you out. Use the command line.", "own_account");
}
