import { revertDataOf } from "../protocol/node-errors";
import { TwoFactorError, type TwoFactorErrorCode } from "./errors";

/** `TwoFactorApprovalMissing()` */
export const APPROVAL_MISSING = "0xd5a602c4";

/** By selector, so that reading one needs no ABI. */
const APPROVAL_ERRORS: Partial<Record<string, [TwoFactorErrorCode, string]>> = {
  [APPROVAL_MISSING]: [
    "approval_missing",
    "This call needs a two-factor approval, and none reached the protected contract.",
  ],
  // TwoFactorApprovalMalformed()
  "0xb44eff1b": ["approval_malformed", "The two-factor approval was damaged on its way to the contract."],
  // TwoFactorApprovalExpired(uint48)
  "0x0f9e6d40": ["approval_expired", "The two-factor approval has expired. Try again with a new code."],
  // TwoFactorApprovalUsed(uint64)
  "0x985aa3e3": ["approval_used", "The two-factor approval has already been used."],
  // TwoFactorUntrustedSigner(address)
  "0x2ede7c25": [
    "untrusted_signer",
    "The two-factor approval is for another call or wallet, or the contract does not trust this relayer.",
  ],
};

/** No code mends these, so they are only put into words. `time` is the error's first argument. */
const ESCAPE_ERRORS: Partial<Record<string, (time: string) => string>> = {
  // TwoFactorEscapeNotReady(uint256)
  "0xcd2d0911": (time) => `The escape is not ready until ${time}.`,
  // TwoFactorEscapeLapsed(uint256)
  "0x7adb3400": (time) => `The escape lapsed at ${time}. The recovery wallet must announce it again.`,
  // TwoFactorNotRecoveryWallet(address,address)
  "0x0709c841": () => "Only this wallet's recovery wallet can announce its escape.",
  // TwoFactorNoRecoveryWallet(address)
  "0xb708dc44": () => "This wallet has no recovery wallet.",
  // TwoFactorInvalidEscapeTarget(address)
  "0x09b16731": () => "An escape cannot be announced for a call to that address.",
};

/** A contract's error, as ethers or viem decoded it. */
export interface DecodedError {
  name: string;
  args: Argument[];
  /** What a `Panic` means. */
  reason?: string;
}

export interface Argument {
  name?: string;
  value: unknown;
}

/** The failure in plain words, if it was a contract's refusal of an approval. */
export function approvalErrorOf(error: unknown): TwoFactorError | undefined {
  const data = revertDataOf(error);
  const known = APPROVAL_ERRORS[data?.slice(0, 10) ?? ""];
  return known && new TwoFactorError(...known, { data, cause: error });
}

/** One sentence about any failure of a call. `decode` may throw on data that it cannot read. */
export function explain(error: unknown, decode: (data: string) => DecodedError | undefined): string {
  const known = TwoFactorError.find(error) ?? approvalErrorOf(error);
  if (known) return known.message;
  const data = revertDataOf(error);
  if (data) return ESCAPE_ERRORS[data.slice(0, 10)]?.(timeIn(data)) ?? explainRevert(data, decode);
  const { shortMessage, message } = Object(error) as { shortMessage?: string; message?: string };
  return shortMessage ?? message ?? String(error);
}

export function listArguments(args: Argument[]): string {
  return args.map(({ name, value }) => `${name ? `${name}: ` : ""}${textOf(value)}`).join(", ");
}

function textOf(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  return `[${Object.values(value).map(textOf).join(", ")}]`;
}

/** The wallet may have passed on the selector alone. */
function timeIn(data: string): string {
  const date = new Date(Number(`0x${data.slice(10, 74)}`) * 1000);
  return Number.isNaN(date.getTime()) ? "its set time" : date.toUTCString();
}

function explainRevert(data: string, decode: (data: string) => DecodedError | undefined): string {
  let decoded;
  try {
    decoded = decode(data);
  } catch {
    // Too short or ill-formed: told like an unknown error.
  }
  if (!decoded) return `The contract refused the call${data === "0x" ? "" : ` with error ${data.slice(0, 10)}`}.`;
  const { name, args, reason } = decoded;
  if (name === "Error") return String(args[0]?.value);
  if (name === "Panic") return `The contract failed: ${reason ?? `Panic ${String(args[0]?.value)}`}.`;
  const words = name.replace(/(?<=[a-z\d])[A-Z](?=[a-z])/g, (initial) => ` ${initial.toLowerCase()}`);
  return args.length > 0 ? `${words} (${listArguments(args)}).` : `${words}.`;
}
