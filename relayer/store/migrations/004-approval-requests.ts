import { ddl } from "./schema";

export const createApprovalRequests = ddl(`
  create table "approvalRequests" (
    id text primary key,
    "tokenHash" text not null unique,
    "accountId" text not null references accounts (id) on delete cascade,
    "sessionId" text not null references sessions (id) on delete cascade,
    origin text,
    batch text not null,
    state text not null,
    granted text,
    "expiresAt" bigint not null
  );
  create index approval_requests_by_account on "approvalRequests" ("accountId");
  create index approval_requests_by_session on "approvalRequests" ("sessionId");
  create index approval_requests_by_expiry on "approvalRequests" ("expiresAt");
`);
