import { audit } from "../accounts/audit";
import { transact, type Context, type Tx } from "../accounts/context";
import { NO_PROOF } from "../accounts/revocation";
import { toIso } from "../common/clock";
import { WEAKENED } from "../factors/factor";
import { spendCurrentTotpSteps } from "../factors/totp";
import { readFileMark, removeFileMark } from "../store/file-mark";

/** What becomes of backup codes, of which any may have been spent since the backup. */
export const BACKUP_CODE_FATES = ["weaken", "void", "keep"] as const;
export type BackupCodeFate = (typeof BACKUP_CODE_FATES)[number];

/** Each row stands for something that works once or can be revoked, and that its owner can get again. */
const REPLACEABLE = [
  "walletChallenges",
  "challenges",
  "passkeyChallenges",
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

/** A backup that was simply put in the database's place gets the same treatment as `only2fa restore` gives. */
export async function noticeRestore(ctx: Context): Promise<void> {
  if (ctx.store.kind !== "sqlite" || !(await readFileMark(ctx.db))) return;
  const takenAt = await distrustRestoredStore(ctx, "weaken");
  ctx.log.warn({ takenAt }, "The database is a restored backup: sessions have ended and backup codes are weakened");
}
