import { findAccount } from "../../accounts/account";
import { withPassword } from "../../accounts/passwords";
import { logOut } from "../../accounts/sessions";
import { removeOwnFactors } from "../../changes/remove-factors";
import type { Context } from "../../context";
import { isStrong } from "../../factors/authority";
import { codeEvidence } from "../../factors/code-evidence";
import { isActive } from "../../factors/factor";
import { prove } from "../../factors/prove";
import { openSession } from "../../sign-in/open-session";

export interface Recovery {
  username: string;
  password: string;
  recoveryCode: string;
}

/** Turns MFA off. The password is checked first, so that a wrong one costs no code and no attempt. */
export async function recoverAccount(ctx: Context, { username, password, recoveryCode }: Recovery): Promise<void> {
  const claim = { account: await findAccount(ctx, "username", username), name: username, password };
  // The session's token never leaves this function.
  const { session } = await withPassword(ctx, claim, (tx, account) =>
    openSession(tx, account, { method: "password" }, { pendingOn: "recovery" }),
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
