import { ddl } from "./schema";

export const createOperations = ddl(`
  create table instances (
    id text primary key,
    host text not null,
    signer text not null,
    "keyIds" text not null,
    "expiresAt" bigint not null
  );

  create index wallet_challenges_by_expiry on "walletChallenges" ("expiresAt");
  create index tickets_by_expiry on tickets ("expiresAt");
  create index challenges_by_expiry on challenges ("expiresAt");
  create index passkey_challenges_by_expiry on "passkeyChallenges" ("expiresAt");
  create index devices_by_expiry on devices ("expiresAt");
  create index counters_by_expiry on counters ("expiresAt");
`);
