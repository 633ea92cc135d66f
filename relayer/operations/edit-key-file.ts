import { messageOf, SetupError } from "../common/errors";
import { replaceFile } from "../common/replace-file";
import type { Context } from "../core/context";
import { readKeyFile, type KeyFile } from "../settings/keys";

/** `byHand` tells the operator what to do where the file cannot be written. */
export function editKeyFile(
  { settings, store }: Context,
  edit: (written: KeyFile) => Partial<KeyFile>,
  byHand: string,
): Promise<void> {
  const { file } = settings.keys;
  return store.transaction(async (db) => {
    // A lock that dies with its process, so that two edits at once cannot lose each other's key.
    await db.updateTable("secrets").set({ id: "hash" }).where("id", "=", "hash").execute();
    const written = readKeyFile(file);
    try {
      replaceFile(file, `${JSON.stringify({ ...written, ...edit(written) }, null, 2)}\n`);
    } catch (error) {
      throw new SetupError(`keys.file: cannot write ${file} (${messageOf(error)}). ${byHand}`);
    }
  });
}
