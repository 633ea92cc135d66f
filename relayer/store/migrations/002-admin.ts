import { ddl } from "./schema";

export const createAdmin = ddl(`
  alter table accounts add column "invitedEmail" text;
  create index accounts_of_admins on accounts (id) where role <> 'user';

  alter table organisations add column "licenseStamp" text;
  create index domains_by_organisation on domains ("organisationId");

  create table "groups" (
    id text primary key,
    "organisationId" bigint not null references organisations (id),
    title text not null,
    "foldedTitle" text not null,
    unique ("organisationId", "foldedTitle")
  );

  create table memberships (
    "accountId" text not null references accounts (id) on delete cascade,
    "groupId" text not null references "groups" (id) on delete cascade,
    primary key ("accountId", "groupId")
  );
  create index memberships_by_group on memberships ("groupId");
`);
