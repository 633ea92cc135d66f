import { SetupError } from "../common/errors";
import { audit } from "../core/audit";
import { transact, type Context } from "../core/context";
import { noteForgetting } from "../core/forgetting";
import { closeContext, openAnyContext } from "../core/open-context";
import { expectedStoreId, storeIdOf } from "../store/store-id";
import { editKeyFile } from "./edit-key-file";

export function tieByHand(id: string): string {
  return `Set keys.store (or ONLY2FA_STORE_ID) to ${id}, so that these keys serve this store and no other.`;
}

/**
 * Records in the key file that its keys serve this store. Where it cannot, it warns with the setting that does the same.
 * That waits for the first start, since an operator chooses the database only after `only2fa init`.
 */
export async function tieStore(ctx: Context): Promise<void> {
  const { settings, log } = ctx;
  const id = storeIdOf(ctx.hash);
  if (expectedStoreId(settings) === id) return;
  if (settings.keys.store ?? settings.keys.encryption) return log.warn({ store: id }, tieByHand(id));
  try {
    await editKeyFile(ctx, () => ({ store: id }), tieByHand(id));
    log.info({ store: id, file: settings.keys.file }, "The key file is now tied to this store. Back it up again");
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    log.warn({ store: id }, error.message);
  }
}

/** For keys whose store is lost. The new one takes no wallet for one that was never guarded. */
export async function startAfresh({
  settings,
  clock,
  log,
}: Pick<Context, "settings" | "clock" | "log">): Promise<string> {
  const ctx = await openAnyContext(settings, clock, log);
  try {
    await transact(ctx, async (tx) => {
      if (await tx.db.selectFrom("accounts").select("id").limit(1).executeTakeFirst()) {
        throw new SetupError(
          "Nothing was changed: the database has accounts. If it is an older or another copy that is to serve from " +
            "now on, run `only2fa restore --in-place`. Otherwise name an empty one in database.url.",
        );
      }
      await noteForgetting(tx, "started_afresh");
      await audit(tx, "store.started_afresh", {}, { replaces: expectedStoreId(settings) });
    });
    await tieStore(ctx);
    return storeIdOf(ctx.hash);
  } finally {
    await closeContext(ctx);
  }
}
