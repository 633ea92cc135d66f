import type { ApprovedCall } from "./approver";

// The native API's JSON. Times are ISO 8601, and ids, nonces and amounts are decimal strings.

export interface RelayerInfo {
  signer: string;
  chains: { chainId: number; authenticator: string }[];
}

export interface Capabilities {
  issuer: string;
  /** Those that can be added. */
  factorTypes: FactorType[];
  /** Those that may approve transactions. */
  approvingTypes: FactorType[];
  mail: boolean;
  chains: { chainId: number; authenticator: string; name: string; currency: string; safeGuard?: string }[];
  /** A relayer of release 0.1.0 does not say. */
  approvals?: { ttlSeconds: number; maxTtlSeconds: number };
}

/** A factor was added without strong proof, so approvals are refused for a while. */
interface Hold {
  until: string;
}

export interface Session {
  token: string;
  /** `basic` after the first factor, `verified` after the second. */
  level: "basic" | "verified";
  expiresAt: string;
  /** Show it to the user: if they added no factor, someone else did. */
  hold?: Hold;
  /** The account's role requires a second factor, and the session is good for little else until it has one. */
  mustEnrol?: true;
  mustChangePassword?: true;
}

/** What a session has proved, and what it still owes. */
export interface SessionStatus extends Pick<Session, "level" | "expiresAt" | "hold"> {
  method: "wallet" | "password" | "passkey" | "recovery" | "platform";
  wallet: string | null;
  /** Whether the account has a confirmed factor. */
  enrolled: boolean;
  provedWith: FactorType | null;
  /** Until when factors and wallets may be changed without another code. */
  freshUntil: string | null;
  /** Whether a factor added now would start no hold. */
  strong: boolean;
  mayRecover: boolean;
  mustEnrol: boolean;
  mustChangePassword: boolean;
}

export interface LinkedWallet {
  address: string;
  /** On other chains it must sign again before it gets approvals. */
  provedOn: number[];
  hold?: Hold;
}

export type FactorType = "totp" | "sms" | "voice" | "backup" | "passkey";

export interface Factor {
  id: string;
  type: FactorType;
  state: "pending" | "confirmed" | "removed";
  nickname: string;
  /** Safe to show before a second factor is proved, such as a masked phone number. */
  label: string;
  createdAt: string;
  /** It was added without strong proof, and until then an earlier factor can undo that. */
  provisionalUntil?: string;
}

export interface FactorList {
  /** Pending ones too. `remaining` counts backup codes. */
  factors: (Factor & { default: boolean; remaining?: number })[];
  /** During a hold, the removed factors that can undo it. */
  removed: Factor[];
}

/** A passkey belongs to the relayer's origin, so only the relayer's own pages can add one. */
export type NewFactor = ({ type: "totp" | "backup" } | { type: "sms" | "voice"; phone: string }) & {
  nickname?: string;
  /** An operator's leave to enrol without proof. */
  enrolmentToken?: string;
};

/** What is shown once, when a factor is added. */
interface Enrolments {
  /** `qr` is `uri` as a PNG in a data URL. */
  totp: { secret: string; uri: string; qr: string };
  backup: { backupCodes: string[] };
}

export type Enrolment<Type extends FactorType> = Factor & (Type extends keyof Enrolments ? Enrolments[Type] : unknown);

export interface ConfirmedFactor extends Factor {
  /** With the account's first factor. */
  backupCodes?: string[];
}

export interface ApprovalsBody {
  chainId: number | bigint;
  primaryWallet: string;
  code: string;
  calls: { to: string; data: string; value?: bigint | string; caller?: string }[];
  ttlSeconds?: number;
}

export interface IssuedApproval extends ApprovedCall {
  nonce: string;
}

/** The relayer keeps no proof. */
export interface PastApproval {
  id: string;
  chainId: number;
  primaryWallet: string;
  caller: string;
  to: string;
  value: string;
  selector: string;
  callHash: string;
  nonce: string;
  /** Unix seconds. */
  deadline: number;
  factorType: FactorType;
  createdAt: string;
  /** A relayer of release 0.1.0 does not say. */
  state?: "issued" | "used" | "expired";
  transactionHash?: string;
}

export interface ApprovalHistory {
  approvals: PastApproval[];
  /** The `before` of the next page; null on the last. */
  next: string | null;
}
