import type { Endpoint } from "../settings/delivery";
import { valueAt, type ProviderReply } from "./provider-call";

/** `unclear` is a 2xx reply that no rule approves. It counts as a wrong code. */
export type Verdict = "right" | "wrong" | "unclear" | "unavailable";

const APPROVING_STATUSES: unknown[] = ["approved", "completed", "0"];
/** Vonage's statuses for throttling, bad credentials, an internal error, a barred account and no credit. */
const VONAGE_OUTAGES: unknown[] = ["1", "4", "5", "8", "9"];
/** Client errors that are about the relayer's own request or account, so the code was never judged. */
const OPERATOR_ERRORS = [401, 402, 403, 405, 407, 415];

/** Whether the provider took a message or a challenge. */
export function wasAccepted({ status, json }: ProviderReply, { success }: Endpoint): boolean {
  if (!isSuccessful(status)) return false;
  if (success) return valueAt(json, success.path) === success.equals;
  // SMSAPI, Vonage Verify and Vonage SMS report a failure inside a 200.
  const hasError = ["error", "error_text", "messages.0.error-text"].some((path) => valueAt(json, path));
  return !hasError && valueAt(json, "success") !== false;
}

/** What a reply of the verify endpoint says about the code. Only a clear yes is `right`. */
export function judgeVerification({ status, isEmpty, json }: ProviderReply, { success }: Endpoint): Verdict {
  if (status >= 400 && status < 500 && !OPERATOR_ERRORS.includes(status)) return "wrong";
  if (!isSuccessful(status)) return "unavailable";
  if (valueAt(json, "error_text") && VONAGE_OUTAGES.includes(valueAt(json, "status"))) return "unavailable";
  if (valueAt(json, "valid") === false) return "wrong";
  if (success) return valueAt(json, success.path) === success.equals ? "right" : "wrong";
  if (valueAt(json, "success") === false) return "unclear";
  const approves = isEmpty || valueAt(json, "valid") === true || APPROVING_STATUSES.includes(valueAt(json, "status"));
  return approves ? "right" : "unclear";
}

function isSuccessful(status: number): boolean {
  return status >= 200 && status < 300;
}
