import { ddl } from "./schema";

export const createProfile = ddl(`
  create table "accountFields" (
    "accountId" text not null references accounts (id) on delete cascade,
    key text not null,
    value text,
    "valueHash" text not null,
    claimed integer not null,
    "createdAt" bigint not null,
    "createdBy" text not null,
    "modifiedAt" bigint not null,
    "modifiedBy" text not null,
    primary key ("accountId", key)
  );
  create index fields_by_value on "accountFields" (key, "valueHash");
  create unique index fields_claimed on "accountFields" (key, "valueHash") where claimed = 1;

  create table events (
    id text primary key,
    "accountId" text not null references accounts (id) on delete cascade,
    type text not null,
    time double precision not null,
    trashed integer not null,
    bytes bigint not null,
    "createdAt" bigint not null,
    "createdBy" text not null,
    "modifiedAt" bigint not null,
    "modifiedBy" text not null,
    body text not null
  );
  create index events_by_time on events ("accountId", time, id, bytes);

  create table "eventStreams" (
    "eventId" text not null references events (id) on delete cascade,
    "streamId" text not null,
    primary key ("eventId", "streamId")
  );
`);
