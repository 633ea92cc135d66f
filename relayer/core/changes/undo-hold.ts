import { Refusal } from "../../common/errors";
import { earlierEmailOf, findAccount, updateAccount, type Account } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { revokeEverything } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import type { Context, Tx } from "../context";
import type { Actor } from "../factors/actor";
import { deleteFactors, isEarlier, updateFactor, type Factor } from "../factors/factor";
import { holdOf, liftHold } from "../factors/holds";
import { prove, type Evidence } from "../factors/prove";

export function factorsThatUndo({ now }: Pick<Tx, "now">, { account, factors }: Actor): Factor[] {
  if (!holdOf(account, now)) throw new Refusal("conflict", "This account is not on hold.");
  return factors.filter((factor) => isEarlier(factor, now));
}

/** An earlier factor removes the new ones, brings back the removed ones, lifts the hold and ends every session. */
export function undoHold(ctx: Context, session: Session, evidence: Evidence): Promise<void> {
  return prove(ctx, session, evidence, {
    purpose: "undo",
    candidates: factorsThatUndo,
    async effect(tx, { account, factors }) {
      await deleteFactors(
        tx,
        factors.filter((factor) => !isEarlier(factor, tx.now)),
      );
      for (const factor of factors) {
        if (factor.state === "retired") await updateFactor(tx, factor, { state: "active", expiresAt: null });
      }
      await restoreEmail(tx, account);
      await liftHold(tx, account);
      await revokeEverything(tx, account);
      await notify(tx, account, "hold.undone", {});
    },
  });
}

async function restoreEmail(tx: Tx, account: Account): Promise<void> {
  const email = earlierEmailOf(account, tx.now);
  if (email === null || (await findAccount(tx, "email", email))) return;
  await updateAccount(tx, account, { email, emailConfirmed: 0, earlierEmail: null, earlierEmailUntil: null });
}
