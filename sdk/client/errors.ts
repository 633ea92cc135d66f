import { nestedIn } from "../protocol/node-errors";
import type { ProblemCode } from "../protocol/problem";

/** The native API's problem codes, and those that arise in the client or on chain. */
export type TwoFactorErrorCode =
  | ProblemCode
  | "cancelled"
  | "request_expired"
  | "cannot_sign_in"
  | "relayer_unreachable"
  | "bad_response"
  | "approval_missing"
  | "approval_malformed"
  | "approval_expired"
  | "approval_used"
  | "untrusted_signer";

interface Details {
  status?: number;
  field?: string;
  reason?: string;
  retryAfterSeconds?: number;
  data?: string;
  cause?: unknown;
}

/** The client's one error. `code` is stable, and `message` can be shown to the user. */
export class TwoFactorError extends Error {
  override readonly name = "TwoFactorError";
  /** The HTTP status, where the relayer answered. */
  declare readonly status?: number;
  /** The request field at fault. */
  declare readonly field?: string;
  /** Narrows some of the relayer's codes. */
  declare readonly reason?: string;
  declare readonly retryAfterSeconds?: number;
  /** The revert data, where a contract refused. Chai's revert matchers read it. */
  declare readonly data?: string;

  constructor(
    readonly code: TwoFactorErrorCode,
    message: string,
    { cause, ...details }: Details = {},
  ) {
    super(message, { cause });
    Object.assign(this, details);
  }

  /** Finds the error inside those that viem and ethers wrap around it. */
  static find(error: unknown): TwoFactorError | undefined {
    return nestedIn(error).find((inner) => inner instanceof TwoFactorError);
  }
}

export function hasCode(error: unknown, ...codes: TwoFactorErrorCode[]): error is TwoFactorError {
  return error instanceof TwoFactorError && codes.includes(error.code);
}

export function cancelled(): TwoFactorError {
  return new TwoFactorError("cancelled", "The two-factor approval was cancelled.");
}

export function throwNoTarget(): never {
  throw new TwoFactorError("invalid_request", "Each call needs the address of its contract in `to`.", { field: "to" });
}
