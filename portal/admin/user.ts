import type { Account, Role } from "../session/context";

export interface User extends Pick<Account, "id" | "email" | "username" | "role" | "hasPassword"> {
  firstName: string;
  lastName: string;
  state: "enabled" | "disabled" | "deleted";
  enrolled: boolean;
  locked: boolean;
  createdAt: string;
  lastUsedAt: string | null;
}

export const ROLE_NAMES: Record<Role, string> = {
  user: "User",
  readonly_admin: "Read-only admin",
  admin: "Admin",
  superadmin: "Superadmin",
};

export function fullName({ firstName, lastName }: User): string {
  return `${firstName} ${lastName}`.trim();
}

export function identifierOf({ email, username, id, state }: User): string {
  return email ?? username ?? `${state === "deleted" ? "Deleted" : "Wallet"} account ${id.slice(-8)}`;
}

/** Only decides which buttons to show. The relayer decides what is allowed. */
export function mayChange({ role, permissions }: Account, what: "users" | "organisations"): boolean {
  return role !== "readonly_admin" && permissions.includes(`allow_modify_${what}`);
}
