import { existsSync } from "node:fs";
import { SetupError } from "../common/errors";
import { readKeyFile } from "../settings/keys";
import type { Settings } from "../settings/settings";
import { hasSchema } from "./migrate";
import { asSetupError, connectStore, sqliteFileOf } from "./open-store";
import type { Sealer } from "./sealer";
import { loadKeyedHash, type KeyedHash } from "./secrets";
import type { Store } from "./store";

// In an empty store, the key of any wallet enrols. So keys that have served one store serve no other.

/** It comes from a secret that every store has, 0.1.0's too, and that backups, moves and rotations keep. */
export function storeIdOf(hash: KeyedHash): string {
  return `store-${Buffer.from(hash("store", "id"), "base64url").toString("hex", 0, 8)}`;
}

/** The store that these keys have served, if that is on record. */
export function expectedStoreId({ keys }: Settings): string | undefined {
  return keys.store ?? (keys.encryption ? undefined : readKeyFile(keys.file).store);
}

/** It creates and migrates nothing, so a volume can still be mounted and a backup restored where it has looked. */
export async function assertExpectedStore(settings: Settings, sealer: Sealer): Promise<void> {
  const expected = expectedStoreId(settings);
  if (!expected) return;
  const file = sqliteFileOf(settings.database.url);
  if (file && !existsSync(file)) throw notTheStore(expected, `there is no database at ${file}`);
  let store: Store | undefined;
  try {
    store = connectStore(settings);
    if (await isEmpty(store)) throw notTheStore(expected, "the database is empty");
    const found = storeIdOf(await loadKeyedHash(store, sealer));
    if (found !== expected) throw notTheStore(expected, `the database is another store, ${found}`);
  } catch (error) {
    throw asSetupError(error, "database.url: cannot open the database");
  } finally {
    await store?.close();
  }
}

export async function isEmpty(store: Store): Promise<boolean> {
  const secret = store.db.selectFrom("secrets").select("id").where("id", "=", "hash");
  return !(await hasSchema(store)) || !(await secret.executeTakeFirst());
}

function notTheStore(expected: string, fault: string): SetupError {
  return new SetupError(
    `database.url: these keys belong to ${expected}, but ${fault}. Serving it would let a stolen key enrol. ` +
      "Check the URL and that its volume is mounted, or load a backup with `only2fa restore FILE`. " +
      "If the data are lost for good, `only2fa start-afresh` begins again, with a hold on every wallet that enrols.",
  );
}
