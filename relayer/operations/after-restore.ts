import { toIso } from "../common/clock";
import { NO_PROOF } from "../core/accounts/revocation";
import { audit } from "../core/audit";
import { transact, type Context, type Tx } from "../core/context";
import { WEAKENED } from "../core/factors/factor";
import { spendCurrentTotpSteps } from "../core/factors/kinds/totp";
import { noteForgetting } from "../core/forgetting";
import { readFileMark, removeFileMark } from "../store/file-mark";

/** What becomes of backup codes, of which any may have been spent since the backup. */
export const BACKUP_CODE_FATES = ["weaken", "void", "keep"] as const;
export type BackupCodeFate = (typeof BACKUP_CODE_FATES)[number];

/** Each row stands for something that works once or can be revoked, and that its owner can get again. */
export const REPLACEABLE = [
  "walletChallenges",
  "challenges",
  "passkeyChallenges",
  "passkeySignIns",
  "approvalRequests",
  "tickets",
  "devices",
  "instances",
] as const;

/**
 * A restored store has forgotten what was spent or revoked after its backup. So this treats all that could have been
 * as if it had been. Returns when the backup was taken, if the store says so.
 */
export function distrustRestoredStore(ctx: Context, backupCodes: BackupCodeFate): Promise<string | undefined> {
  return transact(ctx, async (tx) => {
    const mark = ctx.store.kind === "sqlite" ? await readFileMark(tx.db) : undefined;
    if (mark) await removeFileMark(tx.db);
    for (const table of REPLACEABLE) await tx.db.deleteFrom(table).execute();
    await tx.db.deleteFrom("factors").where("state", "=", "pending").execute();
    await tx.db.deleteFrom("sessions").where("method", "!=", "platform").execute();
    await tx.db
      .updateTable("sessions")
      .set({ ...NO_PROOF, deviceId: null })
      .execute();
    await spendCurrentTotpSteps(tx);
    await distrustBackupCodes(tx, backupCodes);
    await noteForgetting(tx, "restored");
    const takenAt = mark && toIso(mark.at);
    await audit(tx, "store.restored", {}, { takenAt, backupCodes });
    return takenAt;
  });
}

async function distrustBackupCodes({ db }: Tx, fate: BackupCodeFate): Promise<void> {
  if (fate === "void") await db.deleteFrom("backupCodes").execute();
  if (fate === "weaken") {
    await db.updateTable("factors").set({ provisionalUntil: WEAKENED }).where("type", "=", "backup").execute();
  }
}

/**
 * A backup that was simply put in the database's place opens whole. Distrusting it cannot be undone and costs users
 * their backup codes, so that is left to the operator's command.
 */
export async function noticeRestore(ctx: Context): Promise<void> {
  const mark = ctx.store.kind === "sqlite" && (await readFileMark(ctx.db));
  if (!mark) return;
  const takenAt = toIso(mark.at);
  await transact(ctx, async (tx) => {
    await removeFileMark(tx.db);
    await noteForgetting(tx, "opened_backup");
    await audit(tx, "store.opened_backup", {}, { takenAt });
  });
  ctx.log.warn(
    { takenAt },
    "The database is a backup, so codes and links spent after it work again. " +
      "If anything was served since, stop and run `only2fa restore --in-place`",
  );
}
