import type { ApprovedCall } from "./approver";

export interface RelayerInfo {
  signer: string;
  chains: { chainId: number; authenticator: string }[];
}

export interface Session {
  token: string;
  /** `basic` after the first factor, `verified` after the second. */
  level: "basic" | "verified";
  expiresAt: string;
}

export type FactorType = "totp" | "sms" | "voice" | "backup" | "passkey";

export interface Factor {
  id: string;
  type: FactorType;
}

export type NewFactor = { type: "totp" | "backup" | "passkey" } | { type: "sms" | "voice"; phone: string };

/** What is shown once, when a factor is added. */
interface Enrolments {
  totp: { secret: string; uri: string; qr: string };
  backup: { backupCodes: string[] };
}

export type Enrolment<Type extends FactorType> = Factor & (Type extends keyof Enrolments ? Enrolments[Type] : unknown);

export interface ApprovalsBody {
  chainId: number;
  primaryWallet: string;
  code: string;
  calls: { to: string; data: string; value?: bigint | string; caller?: string }[];
  ttlSeconds?: number;
}

export interface IssuedApproval extends ApprovedCall {
  /** A decimal string. */
  nonce: string;
}

export interface ApprovalHistory {
  approvals: object[];
}
