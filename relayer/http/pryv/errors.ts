import type { ProblemCode } from "../../../sdk/protocol/problem";
import type { Refusal } from "../../common/errors";
import { FieldsTaken } from "../../core/streams/field-store";

type Wording = readonly [status: number, id: string, dataId?: string];

const FORBIDDEN: Wording = [403, "forbidden"];
const INVALID_OPERATION: Wording = [400, "invalid-operation"];
const UNAVAILABLE: Wording = [503, "api-unavailable"];
const NO_TOKEN: Wording = [401, "invalid-access-token"];

/** By `code/reason`, and else by `code`. A refusal that is not listed is `forbidden`. */
const WORDINGS: Partial<Record<ProblemCode | `${ProblemCode}/${string}`, Wording>> = {
  invalid_request: [400, "invalid-parameters-format"],
  "invalid_request/malformed": [400, "invalid-request-structure"],
  "invalid_request/unknown_stream": [400, "unknown-referenced-resource"],
  "invalid_request/unknown_method": [400, "invalid-method"],
  invalid_code: [400, "invalid-parameters-format", "invalid-mfa-code"],
  conflict: INVALID_OPERATION,
  not_enrolled: INVALID_OPERATION,
  provider_unavailable: [400, "invalid-operation", "mfa-sms-provider-error"],
  "provider_unavailable/not_configured": UNAVAILABLE,
  invalid_credentials: [401, "invalid-credentials"],
  "invalid_credentials/invalid_ticket": NO_TOKEN,
  invalid_session: [403, "invalid-access-token"],
  "invalid_session/missing": NO_TOKEN,
  "invalid_session/wrong_stage": NO_TOKEN,
  "invalid_session/mfa_token": NO_TOKEN,
  not_found: [404, "unknown-resource"],
  already_exists: [409, "item-already-exists"],
  too_large: [413, "payload-too-large"],
  too_many_attempts: [429, "too-many-attempts"],
  rate_limited: [429, "too-many-requests"],
  internal_error: [500, "unexpected-error"],
  store_unavailable: UNAVAILABLE,
};

export interface PryvError {
  id: string;
  message: string;
  data?: unknown;
}

export function translateRefusal(refusal: Refusal): { status: number; error: PryvError } {
  const { code, reason, message } = refusal;
  const [status, id, dataId] = WORDINGS[`${code}/${reason}`] ?? WORDINGS[code] ?? FORBIDDEN;
  return { status, error: { id, message, data: dataId ? { id: dataId } : dataOf(refusal) } };
}

function dataOf(refusal: Refusal): unknown {
  if (refusal instanceof FieldsTaken) return refusal.taken;
  return refusal.field === undefined ? undefined : [{ param: refusal.field, message: refusal.message }];
}
