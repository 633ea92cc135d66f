import type { ProblemCode } from "../../sdk/protocol/problem";

export interface RefusalDetails {
  /** Narrows the code, for faces whose vendor tells apart what the native API does not. */
  reason?: string;
  /** The request field at fault. */
  field?: string;
  retryAfterSeconds?: number;
  /** For the log only; never part of a reply. */
  cause?: unknown;
}

/** The core's one error. Its message is public, so it never holds a secret. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly reason: string | undefined;
  readonly field: string | undefined;
  readonly retryAfterSeconds: number | undefined;

  constructor(
    readonly code: ProblemCode,
    message: string,
    { reason, field, retryAfterSeconds, cause }: RefusalDetails = {},
  ) {
    super(message, { cause });
    this.reason = reason;
    this.field = field;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

/** A mistake that the operator must mend: in a setting, a key, a file or a command's arguments. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
