import type { Session } from "../accounts/sessions";
import type { Context } from "../context";
import { readActor } from "./actor";
import { defaultFactorOf, type Factor } from "./factor";
import { holdOf } from "./holds";
import { countBackupCodes } from "./kinds/backup-codes";
import { passkeysThatSignIn } from "./kinds/passkey-index";

export interface ListedFactor extends Factor {
  isDefault: boolean;
  /** For backup codes. */
  remaining?: number;
  /** For passkeys. */
  signsIn?: boolean;
}

/** `earlier` are the removed factors that can undo the hold, while there is one. Any session may see both, masked. */
export async function listFactors(
  ctx: Context,
  session: Session,
): Promise<{ factors: ListedFactor[]; earlier: Factor[] }> {
  const { account, factors } = await readActor(ctx, session);
  const chosen = defaultFactorOf(account, factors);
  const signingIn = await passkeysThatSignIn(ctx, factors);
  const listed = factors
    .filter(({ state }) => state !== "retired")
    .map(async (factor) => ({
      ...factor,
      isDefault: factor === chosen,
      signsIn: factor.type === "passkey" ? signingIn.includes(factor) : undefined,
      remaining: factor.type === "backup" ? await countBackupCodes(ctx, factor) : undefined,
    }));
  const earlier = holdOf(account, ctx.clock()) ? factors.filter(({ state }) => state === "retired") : [];
  return { factors: await Promise.all(listed), earlier };
}
