import { ddl } from "./schema";

export const createChainEvents = ddl(`
  create table forgotten (wallet text primary key, cause text not null, at bigint not null);

  create table "chainWatches" (
    "chainId" bigint not null,
    authenticator text not null,
    version bigint not null,
    tips text not null,
    "nextBlock" bigint not null,
    "oldestBlock" bigint not null,
    complete integer not null,
    "escapeWindow" bigint not null,
    "startedAt" bigint not null,
    "checkedAt" bigint,
    "headTime" bigint not null,
    primary key ("chainId", authenticator)
  );

  create table "chainEvents" (
    "chainId" bigint not null,
    authenticator text not null,
    id text not null,
    kind text not null,
    wallet text not null,
    subject text not null,
    call text,
    "readyAt" bigint,
    "transactionHash" text not null,
    block bigint,
    "logIndex" bigint not null,
    told integer not null,
    primary key ("chainId", authenticator, id)
  );
  create index chain_events_by_wallet on "chainEvents" (wallet, kind, subject);
  create index chain_events_by_block on "chainEvents" ("chainId", block);
  create index chain_events_untold on "chainEvents" ("chainId", block, "logIndex") where told = 0;

  create table "approvalUses" (
    "chainId" bigint not null,
    authenticator text not null,
    nonce text not null,
    wallet text not null,
    block bigint not null,
    "transactionHash" text not null,
    primary key ("chainId", nonce)
  );
  create index approval_uses_by_block on "approvalUses" ("chainId", block);

  create table "approvalCalls" (nonce text primary key, data text not null);

  create table "revokedRecoveryWallets" (
    wallet text not null references wallets (address) on delete cascade,
    "recoveryWallet" text not null,
    primary key (wallet, "recoveryWallet")
  );

  create index factors_by_key on factors ((substr(secret, 1, 12))) where secret is not null;
  create index challenges_by_key on challenges ((substr(captured, 1, 12))) where captured is not null;
  create index outbox_by_key on outbox ((substr(message, 1, 12)));
`);
