import type { PromptFactor } from "../factors/factor-prompt";
import type { Warning } from "./warnings";

export interface Argument {
  name: string;
  type: string;
  value: string;
  amount?: string;
}

export interface OneCall {
  to: string;
  contractName?: string;
  caller: string;
  value: string;
  amount: string;
  data: string;
  decoded?: { source: "listed" | "standard"; name: string; arguments: Argument[] };
  summary?: string;
  warnings: Warning[];
}

export interface NestedCall extends OneCall {
  path: number[];
  delegate: boolean;
  hasTrailer: boolean;
}

export interface Call extends OneCall {
  nested: NestedCall[];
}

export interface Transfer {
  direction: "out" | "elsewhere" | "in";
  from: string;
  to: string;
  amount: string;
}

export interface Simulation {
  state: "succeeds" | "fails" | "unsupported" | "unavailable" | "limited";
  transfers: Transfer[];
  incomplete: boolean;
  warnings: Warning[];
}

/** The reply of `POST /v1/confirmations/view`. */
export interface Request {
  state: "pending" | "confirmed" | "rejected";
  secondsLeft: number;
  origin: string | null;
  originListed: boolean;
  askedBy: { method: string; signedInAt: string; verified: boolean };
  chain: { chainId: number; name: string };
  primaryWallet: string;
  ttlSeconds: number;
  calls: Call[];
  simulation?: Simulation;
  factors: PromptFactor[];
}
