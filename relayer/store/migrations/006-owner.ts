import { ddl } from "./schema";

export const createOwner = ddl(`
  create table "keptContacts" (
    "accountId" text not null references accounts (id) on delete cascade,
    channel text not null,
    address text not null,
    primary key ("accountId", channel, address)
  );

  create table places (
    "accountId" text not null references accounts (id) on delete cascade,
    "placeHash" text not null,
    "expiresAt" bigint not null,
    primary key ("accountId", "placeHash")
  );
  create index places_by_expiry on places ("expiresAt");

  create table "sessionOrigins" (
    "sessionId" text primary key references sessions (id) on delete cascade,
    ip text,
    "placeHash" text not null
  );

  create table "walletRestrictions" (
    address text primary key references wallets (address) on delete cascade,
    "stolenAt" bigint,
    "claimedUntil" bigint
  );

  create table "factorResets" ("accountId" text primary key references accounts (id) on delete cascade);
  insert into "factorResets"
    select distinct accounts.id from accounts join "auditLog" on "auditLog"."accountId" = accounts.id
    where action = 'factors.reset' and "enrolledAt" is not null
      and not exists (select 1 from factors where factors."accountId" = accounts.id and factors.state = 'active');

  create table "passkeyIds" (
    "factorId" bigint primary key references factors (id) on delete cascade,
    "idHash" text,
    "signsIn" integer not null
  );
  create index passkeys_by_id on "passkeyIds" ("idHash");
  insert into "passkeyIds" select id, null, 0 from factors where type = 'passkey' and state <> 'pending';

  create table "passkeySignIns" ("challengeHash" text primary key, "expiresAt" bigint not null);
  create index passkey_sign_ins_by_expiry on "passkeySignIns" ("expiresAt");
`);
