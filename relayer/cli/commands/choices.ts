import type * as enlist from "../../core/admin/enlist";
import type * as permissions from "../../core/admin/permissions";
import type * as eventTypes from "../../core/streams/event-types/build";
import type * as shapes from "../../http/native/manage-shapes";
import type * as afterRestore from "../../operations/after-restore";
import type * as settings from "../../settings/load-settings";

// Values that the help shows, from modules too heavy to load for it. Each type makes the compiler check the copy.

export const DEFAULT_CONFIG_FILE: typeof settings.DEFAULT_CONFIG_FILE = "only2fa.yml";
export const DEFAULT_TYPES_VERSION: typeof eventTypes.DEFAULT_TYPES_VERSION = "1.0.0";
export const BACKUP_CODE_FATES: typeof afterRestore.BACKUP_CODE_FATES = ["weaken", "void", "keep"];
export const ORIGINS: typeof enlist.ORIGINS = ["Native", "LDAP", "Federated"];
export const STATES: typeof shapes.STATES = ["enabled", "disabled", "deleted"];
export const ROLES: typeof permissions.ROLES = ["user", "readonly_admin", "admin", "superadmin"];
export const PERMISSIONS: typeof permissions.PERMISSIONS = [
  "allow_view_users",
  "allow_modify_users",
  "allow_modify_admins",
  "allow_modify_organisations",
  "allow_view_audit_log",
];
