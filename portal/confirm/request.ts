import type { PromptFactor } from "../factors/factor-prompt";

export type Warning = "unlimited_allowance" | "all_tokens" | "recovery_wallet" | "undecoded" | "opaque_bytes";

export interface Argument {
  name: string;
  type: string;
  value: string;
  amount?: string;
}

export interface Call {
  to: string;
  contractName?: string;
  caller: string;
  value: string;
  amount: string;
  data: string;
  decoded?: { source: "listed" | "standard"; name: string; arguments: Argument[] };
  warnings: Warning[];
}

/** The reply of `POST /v1/confirmations/view`. */
export interface Request {
  state: "pending" | "confirmed" | "rejected";
  secondsLeft: number;
  origin: string | null;
  originListed: boolean;
  chain: { chainId: number; name: string };
  primaryWallet: string;
  ttlSeconds: number;
  calls: Call[];
  factors: PromptFactor[];
}
