import { ddl } from "./schema";

export const createAddresses = ddl(`
  create table "unprovedAddresses" (
    "accountId" text primary key references accounts (id) on delete cascade,
    email text not null
  );
`);
