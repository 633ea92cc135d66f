import { TwoFactorError } from "../../sdk/client/errors";
import { formatWait } from "./format";

const USER_REJECTED = 4001;

/** What went wrong and what to do, for a person. The relayer's own words serve where they say both. */
export function explain(error: unknown): string {
  if (error instanceof TwoFactorError) return explainRefusal(error);
  const { name, code, message } = (error ?? {}) as { name?: string; code?: unknown; message?: string };
  if (code === USER_REJECTED) return "You declined in your wallet. Try again when you are ready.";
  if (name === "NotAllowedError") return "No passkey was used. Try again, or choose another way.";
  if (name === "InvalidStateError") return "This device has a passkey for your account already. Use another device.";
  return message ?? "Something went wrong. Reload the page and try again.";
}

function explainRefusal({ code, reason, message, retryAfterSeconds = 60 }: TwoFactorError): string {
  const wait = formatWait(retryAfterSeconds);
  if (code === "relayer_unreachable") return "The server cannot be reached. Check your connection and try again.";
  if (code === "invalid_code" && !reason) return "That code is wrong or has expired. Enter the newest one.";
  if (code === "rate_limited") return `That was asked for too often. Try again in ${wait}.`;
  if (code === "too_many_attempts" && message.includes("wrong codes")) {
    return `Too many wrong codes. Wait ${wait}, or use a backup code or a passkey.`;
  }
  // "email: must be an email address" becomes a sentence.
  return message
    .replace(/^([a-z])(\w*): /, (_all, first: string, rest: string) => `${first.toUpperCase()}${rest} `)
    .replace(/(?<![.!?])$/, ".");
}
