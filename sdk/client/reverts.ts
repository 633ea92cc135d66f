import { Interface, type InterfaceAbi } from "ethers";
import { nestedIn, TwoFactorError, type TwoFactorErrorCode } from "./errors";

/** By selector, so that reading one needs no ABI. */
const APPROVAL_ERRORS: Partial<Record<string, [TwoFactorErrorCode, string]>> = {
  // TwoFactorApprovalMissing()
  "0xd5a602c4": ["approval_missing", "This call needs a two-factor approval, and none reached the protected contract."],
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

/** What a contract reverted with: "0x" for a bare revert, undefined if the failure was no revert. */
export function revertDataOf(error: unknown): string | undefined {
  let found: string | undefined;
  for (const { data, message } of nestedIn(error) as { data?: unknown; message?: unknown }[]) {
    // Nethermind puts a word before the data, and Geth sends none for a bare revert.
    const hex = typeof data === "string" ? /^(?:Reverted )?(0x[\da-f]*)$/i.exec(data)?.[1] : undefined;
    if (hex && hex !== "0x") return hex.toLowerCase();
    if (hex || /execution reverted/i.test(String(message))) found = "0x";
  }
  return found;
}

/** The failure in plain words, if it was a contract's refusal of an approval. */
export function approvalErrorOf(error: unknown): TwoFactorError | undefined {
  const data = revertDataOf(error);
  const known = APPROVAL_ERRORS[data?.slice(0, 10) ?? ""];
  return known && new TwoFactorError(...known, { data, cause: error });
}

/**
 * One sentence for the user about any failure of a call. With the contract's ABI, a custom error such as
 * `InsufficientBalance(5, 1)` reads "Insufficient balance (requested: 5, available: 1)."
 */
export function explainError(error: unknown, abi: Interface | InterfaceAbi = []): string {
  const known = TwoFactorError.find(error) ?? approvalErrorOf(error);
  if (known) return known.message;
  const data = revertDataOf(error);
  if (data) return explainRevert(data, Interface.from(abi));
  const { shortMessage, message } = Object(error) as { shortMessage?: string; message?: string };
  return shortMessage ?? message ?? String(error);
}

function explainRevert(data: string, abi: Interface): string {
  let decoded;
  try {
    decoded = abi.parseError(data);
  } catch {
    // Too short or ill-formed: told like an unknown error.
  }
  if (!decoded) return `The contract refused the call${data === "0x" ? "" : ` with error ${data.slice(0, 10)}`}.`;
  const { name, args, fragment } = decoded;
  if (name === "Error") return String(args[0]);
  if (name === "Panic") return `The contract failed: ${String(abi.makeError(data, { to: null, data }).reason)}.`;
  const words = name.replace(/(?<=[a-z\d])[A-Z](?=[a-z])/g, (initial) => ` ${initial.toLowerCase()}`);
  const values = fragment.inputs.map((input, index) => `${input.name && `${input.name}: `}${String(args[index])}`);
  return values.length > 0 ? `${words} (${values.join(", ")}).` : `${words}.`;
}
