import { Refusal } from "../common/errors";

export type Channel = "sms" | "voice";

/** A factor's phone number in E.164, or the data with which a Pryv user activated MFA. */
export type Recipient = { phone: string; language: string } | { data: Record<string, string> };

export type Variables = Record<string, string>;

const LEAD_IN = "Your verification code is";

/** What a recipient offers to a template. `code` is given only where the relayer made it. */
export function variablesOf(channel: Channel, recipient: Recipient, code?: string): Variables {
  const variables =
    "data" in recipient
      ? dataVariables(recipient.data, code)
      : phoneVariables(recipient.phone, recipient.language, codeMessage(channel, code));
  return code === undefined ? variables : { ...variables, code };
}

export function phoneVariables(phone: string, language: string, message: string): Variables {
  return { phone, number: phone.replace(/^\+/, ""), language, message };
}

export function codeMessage(channel: Channel, code?: string): string {
  if (code === undefined) return LEAD_IN;
  if (channel === "sms") return `${LEAD_IN} ${code}. Do not share it.`;
  const digits = [...code].join(", ");
  return `${LEAD_IN} ${digits}. Once more: ${digits}.`;
}

/**
 * Send caps count against the data's phone or number, so that must be where the message goes: the two may not
 * differ, and the code, which changes with each message, is never expanded in them.
 */
function dataVariables({ code: _ignored, ...data }: Variables, code?: string): Variables {
  const { phone, number, ...others } = data;
  if (phone !== undefined && number !== undefined && phone.replace(/^\+/, "") !== number.replace(/^\+/, "")) {
    throw new Refusal("invalid_request", "phone and number must be the same number.", { reason: "invalid_phone" });
  }
  if (code === undefined) return data;
  const expanded = Object.entries(others).map(([name, value]) => [name, expandCode(value, code)] as const);
  return { ...data, ...Object.fromEntries(expanded) };
}

function expandCode(value: string, code: string): string {
  return value.replace(/\{\{\s*code\s*\}\}/g, () => code);
}
