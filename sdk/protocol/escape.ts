import { appendTrailer } from "./trailer";

/** One call that a recovery wallet can free from the second factor, after a delay. */
export interface Escape {
  primaryWallet: string;
  /** `_msgSender()` of the protected contract. */
  caller: string;
  /** The protected contract. */
  target: string;
  value: bigint;
  /** The call, without its trailer. */
  call: string;
}

/** The calldata that spends a ready escape: the call with an empty proof. */
export function escapeCalldata(call: string): string {
  return appendTrailer(call, "0x");
}
