import type { Account, Role } from "../session/context";

type Rights = Pick<Account, "role" | "permissions">;

export interface User extends Rights, Pick<Account, "id" | "email" | "username" | "organisationId" | "hasPassword"> {
  mobile: string | null;
  firstName: string;
  lastName: string;
  state: "enabled" | "disabled" | "deleted";
  enrolled: boolean;
  locked: boolean;
  createdAt: string;
  lastUsedAt: string | null;
}

/** Weakest first. */
export const ROLE_NAMES: Record<Role, string> = {
  user: "User",
  readonly_admin: "Read-only admin",
  admin: "Admin",
  superadmin: "Superadmin",
};

export const PERMISSION_NAMES: Record<string, string> = {
  allow_view_users: "See users",
  allow_modify_users: "Change users",
  allow_modify_admins: "Change admins",
  allow_modify_organisations: "Change organisations",
  allow_view_audit_log: "Read the audit log",
};

export function fullName({ firstName, lastName }: User): string {
  return `${firstName} ${lastName}`.trim();
}

export function identifierOf({ email, username, id, state }: User): string {
  return email ?? username ?? `${state === "deleted" ? "Deleted" : "Wallet"} account ${id.slice(-8)}`;
}

// These two only decide which buttons to show. The relayer decides what is allowed.

export function mayChange({ role, permissions }: Account, what: "users" | "admins" | "organisations"): boolean {
  return role !== "readonly_admin" && permissions.includes(`allow_modify_${what}`);
}

export function isWithin({ role, permissions }: Rights, own: Rights): boolean {
  const roles = Object.keys(ROLE_NAMES);
  return roles.indexOf(role) <= roles.indexOf(own.role) && permissions.every((one) => own.permissions.includes(one));
}
