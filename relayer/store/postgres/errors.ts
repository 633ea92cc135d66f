import { DatabaseError } from "pg";
import { Refusal } from "../../common/errors";
import { duplicateValue, storeUnavailable } from "../store";

export const DEADLOCK = "40P01";
/** "Cached plan must not change result type": another instance has added a column. */
export const STALE_PLAN = "0A000";
export const CANCELLED = "57014";
export const LOCK_BUSY = "55P03";
export const NOT_PERMITTED = "42501";

export function translate(error: unknown): unknown {
  // Anything but the server's own answer is a broken or timed-out connection.
  if (!(error instanceof DatabaseError)) return storeUnavailable(error);
  // These fields quote row values, which must stay out of the log.
  error.detail = error.where = undefined;
  const code = error.code ?? "";
  if (code === "23505") return duplicateValue(error);
  if (code.startsWith("22")) return new Refusal("invalid_request", "A value cannot be stored.", { cause: error });
  // Connection, read-only standby, login, missing database, rollback, resources, shutdown and system errors.
  return /^(08|25|28|3D|40|53|55|57|58)/.test(code) ? storeUnavailable(error) : error;
}

/** The server's SQLSTATE behind an error, translated or not. */
export function sqlStateOf(error: unknown): string | undefined {
  const cause = error instanceof Refusal ? error.cause : error;
  return cause instanceof DatabaseError ? cause.code : undefined;
}
