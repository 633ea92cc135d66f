import type { Call } from "../client/approver";
import { isWrongCode } from "../client/code-approver";
import { hasCode, type TwoFactorError } from "../client/errors";

const LONGEST_SUMMARY = 400;
const COIN_DECIMALS = 18;

/** Whether trying again, perhaps after a wait, can succeed. */
export function mayPass(error: unknown): error is TwoFactorError {
  return (
    isWrongCode(error) ||
    hasCode(error, "too_many_attempts", "rate_limited", "request_expired", "relayer_unreachable") ||
    (error as TwoFactorError | undefined)?.status === 503
  );
}

/** The relayer's own messages are kept where they suit a user: some name a setting or a field. */
export function problemInWords({ code, field, message, retryAfterSeconds }: TwoFactorError): string {
  const when = retryAfterSeconds ? timeFromNow(retryAfterSeconds) : "later";
  if (code === "too_many_attempts") {
    return `Too many wrong codes. Try again ${when}. A backup code or a passkey works at once.`;
  }
  if (code === "rate_limited") return `Too many requests. Try again ${when}.`;
  if (code === "relayer_unreachable") return "The two-factor service cannot be reached. Check your connection.";
  if (code === "invalid_request" && field === "code") return "That does not look like a code.";
  return message;
}

export function holdInWords(until: string): string {
  const end = new Date(until).toLocaleString(undefined, { dateStyle: "long", timeStyle: "short" });
  return (
    `Approvals for this wallet are on hold until ${end}, because its account was changed without an earlier ` +
    "second factor. If that was not you, open your account and undo the change."
  );
}

export function codeLabel(hasApp: boolean, hasPhone: boolean): string {
  if (hasApp) return hasPhone ? "Code from your authenticator app or phone" : "Code from your authenticator app";
  return hasPhone ? "Code sent to your phone" : "Backup code";
}

export function callInWords({ summary, data }: Call): string {
  if (!summary) return data === "0x" ? "Transfer" : `Function ${data.slice(0, 10)}`;
  return summary.length > LONGEST_SUMMARY ? `${summary.slice(0, LONGEST_SUMMARY)}…` : summary;
}

/** Never rounded. */
export function amountInWords(wei: bigint): string {
  const digits = String(wei).padStart(COIN_DECIMALS + 1, "0");
  return `${digits.slice(0, -COIN_DECIMALS)}.${digits.slice(-COIN_DECIMALS)}`.replace(/\.?0*$/, "");
}

/** Rounded up, so that whoever waits that long is not refused again. */
function timeFromNow(seconds: number): string {
  const units = [
    ["day", 86_400],
    ["hour", 3600],
    ["minute", 60],
  ] as const;
  const [unit, length] = units.find(([, each]) => seconds >= 2 * each) ?? ["second", 1];
  return new Intl.RelativeTimeFormat("en").format(Math.ceil(seconds / length), unit);
}
