import type { Generated, Kysely } from "kysely";
import type { FactorType } from "../settings/settings";
import type { AdminTables } from "./admin-tables";
import type { ChainTables } from "./chain-tables";
import type { OwnerTables } from "./owner-tables";
import type { ProfileTables } from "./profile-tables";

// Times are milliseconds since the epoch. Addresses, of wallets and of mail, are in lower case.

/** SQLite has no booleans, so neither database is given any. */
export type Flag = 0 | 1;

export type Role = "user" | "readonly_admin" | "admin" | "superadmin";

interface Organisations {
  id: Generated<number>;
  name: string;
  /** Null: unlimited. */
  licenses: number | null;
  disabled: Generated<Flag>;
  /** JSON: the parts of the password policy that differ from the default. */
  passwordPolicy: Generated<string>;
  /** JSON: the roles that must have a second factor. */
  mfaRoles: Generated<string>;
  onboarding: Generated<Flag>;
  archivable: Generated<Flag>;
  /** Changed by whoever may take a licence, so that an earlier count is known to be stale. */
  licenseStamp: string | null;
  createdAt: number;
}

interface Domains {
  domain: string;
  organisationId: number;
}

interface Groups {
  id: string;
  organisationId: number;
  title: string;
  /** In lower case. */
  foldedTitle: string;
}

interface Memberships {
  accountId: string;
  groupId: string;
}

interface Accounts {
  id: string;
  state: Generated<"enabled" | "disabled" | "deleted">;
  organisationId: number | null;
  role: Generated<Role>;
  /** JSON: an admin's `allow_*` permissions. */
  permissions: Generated<string>;
  email: string | null;
  emailConfirmed: Generated<Flag>;
  /** The address that an admin gave the account, as against one that its user typed in. */
  invitedEmail: string | null;
  /** The address before a change made without strong proof. It gets notices, and an undo restores it. */
  earlierEmail: string | null;
  earlierEmailUntil: number | null;
  username: string | null;
  mobile: string | null;
  firstName: Generated<string>;
  lastName: Generated<string>;
  language: Generated<string>;
  comment: Generated<string>;
  origin: Generated<"Native" | "LDAP" | "Federated">;
  originId: Generated<string>;
  passwordHash: string | null;
  passwordSetAt: number | null;
  passwordUse: Generated<"normal" | "once" | "must_change">;
  wrongPasswords: Generated<number>;
  passwordBlocked: Generated<Flag>;
  /** JSON: wrong codes so far. */
  guesses: string | null;
  /** When the first factor ever was confirmed. From then on the account's wallets are guarded, for good. */
  enrolledAt: number | null;
  defaultFactorId: number | null;
  passkeyOnly: Generated<Flag>;
  holdUntil: number | null;
  /** The wallet that the hold spares, because its own recovery wallet started it. */
  holdSpares: string | null;
  createdAt: number;
  updatedAt: number;
  lastUsedAt: number | null;
}

interface Wallets {
  address: string;
  accountId: string;
  /** The account that unlinked it while it was guarded, and so may link it again. */
  formerAccountId: string | null;
  /** Where its key and a second factor were shown together: `*` for every chain, else chain ids with commas. */
  provedOn: string;
  createdAt: number;
}

interface WalletChallenges {
  messageHash: string;
  address: string;
  chainId: number;
  /** The wallet to recover; null for a sign-in. */
  recover: string | null;
  expiresAt: number;
}

interface Sessions {
  id: string;
  tokenHash: string;
  accountId: string;
  method: "wallet" | "password" | "passkey" | "recovery" | "platform";
  /** The wallet that signed in, or that is being recovered. */
  wallet: string | null;
  /** Set where the wallet's signature was checked through ERC-1271, and so counts on this chain alone. */
  chainId: number | null;
  /** The app or browser that asked for it. */
  client: string | null;
  deviceId: string | null;
  /** The face on which this login waits for its second factor. */
  pendingOn: string | null;
  mustEnrol: Flag;
  mustChangePassword: Flag;
  /** A recovery wallet's leave to enrol one factor without proving another. */
  mayRecover: Flag;
  verified: Flag;
  provedAt: number | null;
  provedWith: FactorType | null;
  strongAt: number | null;
  createdAt: number;
  expiresAt: number;
}

interface Tickets {
  tokenHash: string;
  accountId: string;
  purpose:
    | "password_reset"
    | "invitation"
    | "registration"
    | "email_confirmation"
    | "enrolment"
    | "wallet_transfer"
    | "mfa_activation";
  /** The email address, wallet or pending factor that it was issued for. */
  subject: string | null;
  expiresAt: number;
}

interface Factors {
  id: number;
  accountId: string;
  type: FactorType;
  /** `retired`: removed, but kept so that it can undo a hold. `recovery`: see `core/factors/mobile-recovery.ts`. */
  state: "pending" | "active" | "retired" | "recovery";
  nickname: string;
  phone: string | null;
  /** Sealed. A TOTP secret, a passkey's public key, or a Pryv user's activation data. */
  secret: string | null;
  /** Only ever grows: the last TOTP step accepted, or a passkey's signature count. */
  counter: number;
  /** The session that added it, and what that session had proved. */
  sessionId: string | null;
  addedWithStrongProof: Flag;
  recoveredWallet: string | null;
  /** Until then it is not strong, and an undo removes it. */
  provisionalUntil: number | null;
  createdAt: number;
  /** For a pending factor, and for a retired one once a hold has begun. */
  expiresAt: number | null;
}

interface BackupCodes {
  factorId: number;
  codeHash: string;
}

interface Challenges {
  id: string;
  factorId: number;
  /** The session that may answer it, or `*`. */
  scope: string;
  channel: "sms" | "voice";
  /** Null where the provider checks the code. */
  codeHash: string | null;
  /** Sealed JSON: what the provider needs back to check the code. */
  captured: string | null;
  expiresAt: number;
}

interface PasskeyChallenges {
  sessionId: string;
  /** What answering it agrees to. */
  subjectHash: string;
  challenge: string;
  expiresAt: number;
}

interface Devices {
  id: string;
  tokenHash: string;
  accountId: string;
  name: string;
  guesses: string | null;
  createdAt: number;
  lastUsedAt: number;
  expiresAt: number;
}

interface Approvals {
  id: Generated<number>;
  accountId: string;
  chainId: number;
  primaryWallet: string;
  caller: string;
  target: string;
  value: string;
  selector: string;
  callHash: string;
  nonce: string;
  deadline: number;
  factorType: FactorType;
  createdAt: number;
}

interface ApprovalRequests {
  id: string;
  tokenHash: string;
  accountId: string;
  /** The session that made it, and that alone may collect its approvals. */
  sessionId: string;
  /** The `Origin` header with which it was made. */
  origin: string | null;
  /** JSON: the chain, the wallet and the calls. */
  batch: string;
  state: "pending" | "confirmed" | "rejected";
  /** JSON: the nonces and the deadline, once it is confirmed. */
  granted: string | null;
  expiresAt: number;
}

interface NonceRuns {
  prefix: number;
}

interface AuditLog {
  id: Generated<number>;
  at: number;
  action: string;
  accountId: string | null;
  organisationId: number | null;
  /** The admin who acted, where it was not the account's owner. */
  actorId: string | null;
  /** JSON. */
  details: string;
}

interface Counters {
  key: string;
  count: number;
  expiresAt: number;
}

interface Outbox {
  id: string;
  kind: "mail" | "sms" | "webhook";
  /** Sealed JSON, since links in mail are credentials. */
  message: string;
  /** Bulk mail waits behind the rest. */
  bulk: Flag;
  attempts: number;
  dueAt: number;
}

interface Secrets {
  id: string;
  /** Sealed. */
  value: string;
}

interface Instances {
  id: string;
  /** Host name and process id. */
  host: string;
  signer: string;
  /** Its encryption keys, with commas; it seals with the first. */
  keyIds: string;
  expiresAt: number;
}

export interface Tables extends AdminTables, ChainTables, OwnerTables, ProfileTables {
  migrations: { name: string };
  secrets: Secrets;
  organisations: Organisations;
  domains: Domains;
  accounts: Accounts;
  groups: Groups;
  memberships: Memberships;
  wallets: Wallets;
  walletChallenges: WalletChallenges;
  sessions: Sessions;
  tickets: Tickets;
  factors: Factors;
  backupCodes: BackupCodes;
  challenges: Challenges;
  passkeyChallenges: PasskeyChallenges;
  devices: Devices;
  approvals: Approvals;
  approvalRequests: ApprovalRequests;
  nonceRuns: NonceRuns;
  auditLog: AuditLog;
  counters: Counters;
  outbox: Outbox;
  instances: Instances;
}

export type Db = Kysely<Tables>;

export function flag(value: unknown): Flag {
  return value ? 1 : 0;
}
