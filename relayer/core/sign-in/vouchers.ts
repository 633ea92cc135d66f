import type { Account } from "../accounts/account";
import type { Context } from "../context";
import { devicesOf } from "../factors/devices";
import { factorsOf } from "../factors/factor";
import { holdsBackupCode, looksLikeBackupCode } from "../factors/kinds/backup-codes";
import { compactCode } from "../factors/typed-code";

/** What a password may come with. Neither can be guessed, so each sets the owner apart from whoever is guessing. */
export interface Vouchers {
  deviceToken?: string;
  backupCode?: string;
}

export async function isVouchedFor(ctx: Context, account: Account | undefined, vouchers: Vouchers): Promise<boolean> {
  const { deviceToken, backupCode = "" } = vouchers;
  if (!account) return false;
  if (deviceToken) {
    const tokenHash = ctx.hash("device", deviceToken);
    if ((await devicesOf(ctx, account.id, ctx.clock())).some((device) => device.tokenHash === tokenHash)) return true;
  }
  const code = compactCode(backupCode).toLowerCase();
  for (const factor of looksLikeBackupCode(code) ? await factorsOf(ctx, account.id, ctx.clock()) : []) {
    if (factor.type === "backup" && (await holdsBackupCode(ctx, factor, code))) return true;
  }
  return false;
}
