import { existsSync, statSync } from "node:fs";
import { readEncryptionKeys } from "../../settings/keys";
import type { Settings } from "../../settings/settings";
import { readFileMark } from "../../store/file-mark";
import { pendingMigrations } from "../../store/migrate";
import { sqliteFileOf } from "../../store/open-store";
import { Sealer } from "../../store/sealer";
import { loadKeyedHash } from "../../store/secrets";
import type { Store } from "../../store/store";
import { assertExpectedStore, expectedStoreId, isEmpty, storeIdOf } from "../../store/store-id";
import { withBulkStore } from "../bulk-store";
import { assertKeysSuffice } from "../sealed-values";
import { tieByHand } from "../tie-store";
import { fault, ok, warning, type Verdict } from "./finding";

const GROUP_AND_OTHERS = 0o077;
const NONE_YET = ok("There is none yet. `only2fa serve` makes it.");

export function checkKeys(settings: Settings): Verdict {
  const count = readEncryptionKeys(settings).length;
  const { file } = settings.keys;
  if (process.platform !== "win32" && existsSync(file) && statSync(file).mode & GROUP_AND_OTHERS) {
    return warning(`Other users can open ${file}. Run chmod 600 on it.`);
  }
  return ok(count === 1 ? "There is one encryption key." : `There are ${count} encryption keys.`);
}

/** It creates, migrates and ties nothing. */
export async function checkStore(settings: Settings): Promise<Verdict> {
  const sealer = new Sealer(() => readEncryptionKeys(settings));
  await assertExpectedStore(settings, sealer);
  const { url } = settings.database;
  const file = sqliteFileOf(url);
  if (file && !existsSync(file)) return NONE_YET;
  return withBulkStore(settings, { name: "database.url", url }, (store) => judge(settings, store, sealer));
}

async function judge(settings: Settings, store: Store, sealer: Sealer): Promise<Verdict> {
  if (await isEmpty(store)) return NONE_YET;
  const mark = store.kind === "sqlite" ? await readFileMark(store.db) : undefined;
  if (mark?.kind === "moved") return fault("It has been moved to PostgreSQL. Name that database in database.url.");
  const id = storeIdOf(await loadKeyedHash(store, sealer));
  const pending = await pendingMigrations(store.db);
  if (mark) return warning("It is a backup, in which spent codes work again. Run `only2fa restore --in-place`.");
  if (pending.length > 0) return warning("Its schema is older. Back it up, then run `only2fa migrate` or `serve`.");
  await assertKeysSuffice({ db: store.db, sealer });
  if (expectedStoreId(settings)) return ok(`It is ${id}, to which the keys are tied.`);
  return warning(`An empty database could take its place unnoticed. ${tieByHand(id)}`);
}
