import type { JSX } from "preact";
import type { Account } from "../session/context";
import { AdminsPage } from "./admins-page";
import { AuditPage } from "./audit-page";
import { GroupsPage } from "./groups-page";
import { ImportPage } from "./import-page";
import { OrganisationsPage } from "./organisations-page";
import { PolicyPage } from "./policy-page";
import { mayChange } from "./user";
import { UsersPage } from "./users-page";

type Section = [path: string, name: string, page: () => JSX.Element];

/** The pages that an account's rights open. */
export function adminSections(account: Account): Section[] {
  const viewsUsers = account.permissions.includes("allow_view_users");
  const isAdmin = account.role !== "user";
  const sections: [shown: boolean, ...Section][] = [
    [viewsUsers, "users", "Users", UsersPage],
    [mayChange(account, "users"), "import", "Import", ImportPage],
    [viewsUsers, "groups", "Groups", GroupsPage],
    [viewsUsers, "admins", "Admins", AdminsPage],
    [isAdmin, "organisations", "Organisations", OrganisationsPage],
    [isAdmin, "policy", "Policy", PolicyPage],
    [account.permissions.includes("allow_view_audit_log"), "audit", "Audit log", AuditPage],
  ];
  return sections.filter(([shown]) => shown).map(([, ...section]) => section);
}
