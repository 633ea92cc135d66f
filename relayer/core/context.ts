import type { Clock } from "../common/clock";
import type { Log } from "../common/log";
import type { Mailer } from "../delivery/mailer";
import type { Messenger } from "../delivery/messenger";
import type { Settings } from "../settings/settings";
import type { Sealer } from "../store/sealer";
import type { KeyedHash } from "../store/secrets";
import type { Store } from "../store/store";
import type { Db } from "../store/tables";
import type { JwtKey } from "./jwt-key";

/** What the core's operations work with. The composition root builds it once. */
export interface Context {
  settings: Settings;
  store: Store;
  /** For reads outside a transaction. */
  db: Db;
  sealer: Sealer;
  hash: KeyedHash;
  jwtKey(): Promise<JwtKey>;
  clock: Clock;
  log: Log;
  messenger: Messenger;
  mailer: Mailer;
}

/** A context inside a transaction. It cannot reach the network, so no transaction waits on one. */
export interface Tx extends Pick<Context, "settings" | "db" | "sealer" | "hash"> {
  now: number;
  /** PostgreSQL needs row locks; SQLite runs one transaction at a time. */
  locksRows: boolean;
  canMail: boolean;
  canText: boolean;
}

export function transact<Result>(ctx: Context, work: (tx: Tx) => Promise<Result>): Promise<Result> {
  const { settings, sealer, hash, store, clock, mailer, messenger } = ctx;
  return store.transaction((db) =>
    work({
      settings,
      db,
      sealer,
      hash,
      now: clock(),
      locksRows: store.kind === "postgres",
      canMail: mailer.available,
      canText: messenger.canNotify,
    }),
  );
}
