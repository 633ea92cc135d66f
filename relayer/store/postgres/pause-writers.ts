import { sql } from "kysely";
import { setTimeout as pause } from "node:timers/promises";
import type { Store } from "../store";
import type { Db } from "../tables";
import { LOCK_BUSY, sqlStateOf } from "./errors";

/** Besides `accounts`, the existing tables that migrations index or refer to. */
const TABLES = "sessions, wallets, factors, challenges, outbox";
/** All waits together stay under the second after which PostgreSQL ends a deadlock by failing one side. */
const ACCOUNTS_WAIT = "400ms";
const TABLE_WAIT = "80ms";
const ATTEMPTS = 30;
const CATCH_UP_MILLISECONDS = 200;

/**
 * Makes writers wait until the transaction ends. They lock tables in any order, so a migration that took its locks as it
 * went would deadlock with them. This takes them first and soon gives up, for `givingWay` to try again.
 */
export async function pauseWriters(db: Db): Promise<void> {
  const run = (statement: string): Promise<unknown> => sql.raw(statement).execute(db);
  // Holds up no user, and waits long enough for the server to cancel an autovacuum.
  await run(`lock table accounts, ${TABLES} in share update exclusive mode`);
  // Most transactions begin by locking an account's row, so they queue here before they hold anything.
  await run(`set local lock_timeout = '${ACCOUNTS_WAIT}'`);
  await run("lock table accounts in exclusive mode");
  await run(`set local lock_timeout = '${TABLE_WAIT}'`);
  await run(`lock table ${TABLES} in share row exclusive mode`);
}

/** A transaction that starts over, a bounded number of times, when it could not get a lock. */
export async function givingWay(store: Store, work: (db: Db) => Promise<void>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await store.transaction(work);
    } catch (error) {
      if (attempt === ATTEMPTS || sqlStateOf(error) !== LOCK_BUSY) throw error;
      await pause(CATCH_UP_MILLISECONDS);
    }
  }
}
