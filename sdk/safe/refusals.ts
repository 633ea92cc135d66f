import { TwoFactorError } from "../client/errors";

export const NO_ADDRESS = `0x${"0".repeat(40)}`;

/** Stable, like an error's `code`. */
type Reason =
  | "not_a_safe"
  | "unsupported_version"
  | "no_guard"
  | "authenticator_without_escapes"
  | "already_protected"
  | "not_protected"
  | "other_guard"
  | "modules_not_accepted"
  | "no_recovery_wallet"
  | "not_approver"
  | "no_multi_send"
  | "wrong_nonce"
  | "signatures_missing"
  | "would_fail"
  | "failed"
  | "not_mined";

/** The Safe or the chain is not as the step needs it. */
export function conflict(reason: Reason, message: string, cause?: unknown): TwoFactorError {
  return new TwoFactorError("conflict", message, { reason, cause });
}

export function invalid(field: string, rule: string): TwoFactorError {
  return new TwoFactorError("invalid_request", `${field}: ${rule}`, { field });
}

/** In lower case, as all addresses are from here on. */
export function addressOf(field: string, value: unknown): string {
  if (typeof value !== "string" || !/^0x[\da-f]{40}$/i.test(value)) throw invalid(field, "must be an address");
  return value.toLowerCase();
}
