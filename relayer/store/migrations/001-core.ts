import { ddl } from "./schema";

export const createCore = ddl(`
  create table secrets (id text primary key, value text not null);

  create table organisations (
    id $serial,
    name text not null,
    licenses bigint,
    disabled integer not null default 0,
    "passwordPolicy" text not null default '{}',
    "mfaRoles" text not null default '[]',
    onboarding integer not null default 0,
    archivable integer not null default 0,
    "createdAt" bigint not null
  );
  create table domains (domain text primary key, "organisationId" bigint not null references organisations (id));

  create table accounts (
    id text primary key,
    state text not null default 'enabled',
    "organisationId" bigint references organisations (id),
    role text not null default 'user',
    permissions text not null default '[]',
    email text unique,
    "emailConfirmed" integer not null default 0,
    "earlierEmail" text,
    "earlierEmailUntil" bigint,
    username text unique,
    mobile text,
    "firstName" text not null default '',
    "lastName" text not null default '',
    language text not null default 'en',
    comment text not null default '',
    origin text not null default 'Native',
    "originId" text not null default '',
    "passwordHash" text,
    "passwordSetAt" bigint,
    "passwordUse" text not null default 'normal',
    "wrongPasswords" integer not null default 0,
    "passwordBlocked" integer not null default 0,
    guesses text,
    "enrolledAt" bigint,
    "defaultFactorId" bigint,
    "passkeyOnly" integer not null default 0,
    "holdUntil" bigint,
    "holdSpares" text,
    "createdAt" bigint not null,
    "updatedAt" bigint not null,
    "lastUsedAt" bigint
  );
  create index accounts_by_organisation on accounts ("organisationId", id);
  create index accounts_by_earlier_email on accounts ("earlierEmail") where "earlierEmail" is not null;

  create table wallets (
    address text primary key,
    "accountId" text not null references accounts (id),
    "formerAccountId" text,
    "provedOn" text not null,
    "createdAt" bigint not null
  );
  create index wallets_by_account on wallets ("accountId");
  create index wallets_by_former_account on wallets ("formerAccountId") where "formerAccountId" is not null;

  create table "walletChallenges" (
    "messageHash" text primary key,
    address text not null,
    "chainId" bigint not null,
    recover text,
    "expiresAt" bigint not null
  );

  create table sessions (
    id text primary key,
    "tokenHash" text not null unique,
    "accountId" text not null references accounts (id) on delete cascade,
    method text not null,
    wallet text,
    "chainId" bigint,
    client text,
    "deviceId" text,
    "pendingOn" text,
    "mustEnrol" integer not null,
    "mustChangePassword" integer not null,
    "mayRecover" integer not null,
    verified integer not null,
    "provedAt" bigint,
    "provedWith" text,
    "strongAt" bigint,
    "createdAt" bigint not null,
    "expiresAt" bigint not null
  );
  create index sessions_by_account on sessions ("accountId");
  create index sessions_by_expiry on sessions ("expiresAt");

  create table tickets (
    "tokenHash" text primary key,
    "accountId" text not null references accounts (id) on delete cascade,
    purpose text not null,
    subject text,
    "expiresAt" bigint not null
  );
  create index tickets_by_account on tickets ("accountId");

  create table factors (
    id bigint primary key,
    "accountId" text not null references accounts (id) on delete cascade,
    type text not null,
    state text not null,
    nickname text not null,
    phone text,
    secret text,
    counter bigint not null,
    "sessionId" text,
    "addedWithStrongProof" integer not null,
    "recoveredWallet" text,
    "provisionalUntil" bigint,
    "createdAt" bigint not null,
    "expiresAt" bigint
  );
  create index factors_by_account on factors ("accountId");
  create index factors_by_expiry on factors ("expiresAt") where "expiresAt" is not null;

  create table "backupCodes" (
    "factorId" bigint not null references factors (id) on delete cascade,
    "codeHash" text not null,
    primary key ("factorId", "codeHash")
  );

  create table challenges (
    id text primary key,
    "factorId" bigint not null references factors (id) on delete cascade,
    scope text not null,
    channel text not null,
    "codeHash" text,
    captured text,
    "expiresAt" bigint not null,
    unique ("factorId", scope)
  );

  create table "passkeyChallenges" (
    "sessionId" text not null references sessions (id) on delete cascade,
    "subjectHash" text not null,
    challenge text not null,
    "expiresAt" bigint not null,
    primary key ("sessionId", "subjectHash")
  );

  create table devices (
    id text primary key,
    "tokenHash" text not null unique,
    "accountId" text not null references accounts (id) on delete cascade,
    name text not null,
    guesses text,
    "createdAt" bigint not null,
    "lastUsedAt" bigint not null,
    "expiresAt" bigint not null
  );
  create index devices_by_account on devices ("accountId");

  create table approvals (
    id $serial,
    "accountId" text not null,
    "chainId" bigint not null,
    "primaryWallet" text not null,
    caller text not null,
    target text not null,
    value text not null,
    selector text not null,
    "callHash" text not null,
    nonce text not null,
    deadline bigint not null,
    "factorType" text not null,
    "createdAt" bigint not null
  );
  create index approvals_by_account on approvals ("accountId", id);

  create table "nonceRuns" (prefix bigint primary key);

  create table "auditLog" (
    id $serial,
    at bigint not null,
    action text not null,
    "accountId" text,
    "organisationId" bigint,
    "actorId" text,
    details text not null
  );
  create index audit_by_account on "auditLog" ("accountId", id);
  create index audit_by_organisation on "auditLog" ("organisationId", id) where "organisationId" is not null;

  create table counters (key text primary key, count bigint not null, "expiresAt" bigint not null);

  create table outbox (
    id text primary key,
    kind text not null,
    message text not null,
    bulk integer not null,
    attempts integer not null,
    "dueAt" bigint not null
  );
  create index outbox_by_turn on outbox (kind, bulk, "dueAt");
`);
