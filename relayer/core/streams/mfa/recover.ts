import { findAccount } from "../../accounts/account";
import { withPassword } from "../../accounts/passwords";
import type { Place } from "../../accounts/places";
import { logOut } from "../../accounts/sessions";
import { removeOwnFactors } from "../../changes/remove-factors";
import type { Context } from "../../context";
import { isStrong } from "../../factors/authority";
import { codeEvidence } from "../../factors/code-evidence";
import { isActive } from "../../factors/factor";
import { prove } from "../../factors/prove";
import { openSession } from "../../sign-in/open-session";
import { isVouchedFor } from "../../sign-in/vouchers";

export interface Recovery {
  username: string;
  password: string;
  recoveryCode: string;
}

/** Turns MFA off. The password is checked first, so that a wrong one costs no code and no attempt. */
export async function recoverAccount(
  ctx: Context,
  { username, password, recoveryCode }: Recovery,
  place?: Place,
): Promise<void> {
  const account = await findAccount(ctx, "username", username);
  const vouched = await isVouchedFor(ctx, account, { backupCode: recoveryCode });
  const claim = { account, name: username, password, vouched };
  // The session's token never leaves this function.
  const { session } = await withPassword(ctx, claim, (tx, account) =>
    openSession(tx, account, { method: "password" }, { pendingOn: "recovery", place }),
  );
  try {
    await prove(ctx, session, codeEvidence(recoveryCode), {
      purpose: "recover",
      candidates: (_tx, { factors }) => factors.filter((factor) => isActive(factor) && factor.type === "backup"),
      effect(tx, actor, factor) {
        const listed = actor.factors.filter(({ state }) => state !== "retired");
        return removeOwnFactors(tx, actor, listed, { strong: isStrong(tx, actor.account, factor) });
      },
    });
  } finally {
    await logOut(ctx, session);
  }
}
