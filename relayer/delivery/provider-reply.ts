import type { Endpoint } from "../settings/delivery";
import { valueAt, type ProviderReply } from "./provider-call";

/** `unclear` is a 2xx reply that no rule approves. It counts as a wrong code. */
export type Verdict = "right" | "wrong" | "unclear" | "unavailable";

/** `rejected`: this number will never do. `declined`: the provider found fault with the message, and did not say whose. */
export type SendFailure = "rejected" | "declined" | "unavailable";

const APPROVING_STATUSES: unknown[] = ["approved", "completed", "0"];
/** Vonage's statuses for throttling, a missing parameter, bad credentials, an internal error, a ban and no credit. */
const VONAGE_OUTAGES: unknown[] = ["1", "2", "4", "5", "8", "9"];
/** Client errors that are about the relayer's own request, account or pace, so the code was never judged. */
const OPERATOR_ERRORS = [401, 402, 403, 405, 406, 407, 411, 415, 421, 425, 426, 429];
/** Twilio's 429 for a challenge that has had all its tries. */
const TWILIO_TRIES_USED = 60202;

/** By the field that holds them, the errors that mean an invalid, barred, unreachable or unsubscribed number. */
const BAD_NUMBER_ERRORS: Record<string, unknown[]> = {
  // Twilio's Messages, Calls and Verify.
  code: [13223, 13224, 21211, 21214, 21215, 21216, 21217, 21401, 21408, 21610, 21612, 21614, 60205, 60410, 60605],
  // SMSAPI.
  error: [13, 57, 59, 112],
  // Vonage's SMS API and Verify.
  "messages.0.status": ["6", "7", "29", "33"],
  status: ["7", "15", "29"],
};
/** The same for errors about the operator's sender, account or pace. */
const SENDER_ERRORS: Record<string, unknown[]> = {
  code: [20003, 20429, 21210, 21212, 21603, 21606, 21611, 21659, 21660],
  error: [8, 14, 101, 102, 103, 105, 201, 202, 203, 999],
  "messages.0.status": [...VONAGE_OUTAGES, "10", "11", "14", "15"],
  status: VONAGE_OUTAGES,
};
const ERROR_FIELDS = ["code", "error", "error.code", "errors.0.code", "messages.0.status", "status"];

/** Undefined if the provider took the message or the challenge. */
export function sendFailureOf(reply: ProviderReply, endpoint: Endpoint): SendFailure | undefined {
  if (wasAccepted(reply, endpoint)) return undefined;
  const { status, json } = reply;
  const isAmong = (errors: Record<string, unknown[]>): boolean =>
    Object.entries(errors).some(([path, codes]) => codes.includes(valueAt(json, path)));
  if (status >= 500 || isAmong(SENDER_ERRORS)) return "unavailable";
  if (isAmong(BAD_NUMBER_ERRORS)) return "rejected";
  return isSuccessful(status) || [400, 409, 422].includes(status) ? "declined" : "unavailable";
}

function wasAccepted({ status, json }: ProviderReply, { success }: Endpoint): boolean {
  if (!isSuccessful(status)) return false;
  if (success) return valueAt(json, success.path) === success.equals;
  // SMSAPI, Vonage Verify and Vonage SMS report a failure inside a 200.
  const hasError = ["error", "error_text", "messages.0.error-text"].some((path) => valueAt(json, path));
  return !hasError && valueAt(json, "success") !== false;
}

/** What a reply of the verify endpoint says about the code. Only a clear yes is `right`. */
export function judgeVerification({ status, isEmpty, json }: ProviderReply, { success }: Endpoint): Verdict {
  if (status === 429 && valueAt(json, "code") === TWILIO_TRIES_USED) return "wrong";
  if (status >= 400 && status < 500 && !OPERATOR_ERRORS.includes(status)) return "wrong";
  if (!isSuccessful(status)) return "unavailable";
  if (valueAt(json, "error_text") && VONAGE_OUTAGES.includes(valueAt(json, "status"))) return "unavailable";
  if (valueAt(json, "valid") === false) return "wrong";
  if (success) return valueAt(json, success.path) === success.equals ? "right" : "wrong";
  if (valueAt(json, "success") === false) return "unclear";
  const approves = isEmpty || valueAt(json, "valid") === true || APPROVING_STATUSES.includes(valueAt(json, "status"));
  return approves ? "right" : "unclear";
}

/** The status and the provider's own error code, for the log. A reply may echo `secret`, and its prose a key. */
export function describeReply({ status, json }: ProviderReply, secret?: string): string {
  const code = ERROR_FIELDS.map((path) => valueAt(json, path))
    .filter((value) => typeof value === "string" || typeof value === "number")
    .map(String)
    .find((value) => value !== secret && /^(\d{1,5}|[a-z]+(_[a-z]+){1,4})$/i.test(value));
  return code === undefined ? `HTTP ${status}` : `HTTP ${status}, code ${code}`;
}

function isSuccessful(status: number): boolean {
  return status >= 200 && status < 300;
}
