import type { Response } from "express";
import { PROBLEM_STATUS } from "../../../sdk/protocol/problem";
import type { Refusal } from "../../common/errors";

type WePayError = [status: number, error: string, code: number, description?: string];

/** By a refusal's reason or else its code. Clients match the two fixed descriptions exactly. */
const BY_NAME: Partial<Record<string, WePayError>> = {
  no_route: [501, "invalid_request", 1001],
  missing: [400, "invalid_request", 1004],
  malformed: [400, "invalid_request", 1005],
  untrusted_device: [400, "invalid_request", 7102],
  invalid_phone: [400, "invalid_request", 1003, "Invalid phone number."],
  invalid_code: [400, "invalid_request", 1003, "Invalid code"],
  not_enrolled: [400, "invalid_request", 1003],
};

/** Anything else, by its status on the native API. */
function byStatus(status: number): WePayError {
  if (status >= 500) return [status, "processing_error", 1008];
  if (status === 429) return [429, "throttle_exceeded", 1007];
  if (status === 401) return [401, "access_denied", 1006];
  if (status === 403) return [403, "access_denied", 1010];
  return [status === 413 ? 413 : 400, "invalid_request", 1003];
}

export function presentError({ code, reason = code, message }: Refusal, res: Response): void {
  const [status, error, error_code, error_description = message] =
    BY_NAME[reason] ?? BY_NAME[code] ?? byStatus(PROBLEM_STATUS[code]);
  res.status(status).json({ error, error_description, error_code });
}
