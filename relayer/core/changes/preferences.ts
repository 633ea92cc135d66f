import { Refusal } from "../../common/errors";
import { flag } from "../../store/tables";
import { updateAccount } from "../accounts/account";
import { notify } from "../accounts/notices/notify";
import { afterCredentialChange } from "../accounts/revocation";
import type { Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context } from "../context";
import { withActor } from "../factors/actor";
import { authoriseChange, authoriseStrongChange, isStrong, type Leniency } from "../factors/authority";
import { isActive, labelOf, notEnrolled, pickFactor, updateFactor, type Factor } from "../factors/factor";

export function editFactor(
  ctx: Context,
  session: Session,
  id: number,
  { nickname, makeDefault }: { nickname?: string; makeDefault?: boolean },
  leniency?: Leniency,
): Promise<Factor> {
  return withActor(ctx, session, async (tx, actor) => {
    await authoriseChange(tx, actor, leniency);
    const factor = pickFactor(actor.factors, id);
    if (makeDefault && !isActive(factor))
      throw new Refusal("conflict", "Confirm the factor before making it the default.");
    if (makeDefault) await updateAccount(tx, actor.account, { defaultFactorId: id });
    if (nickname !== undefined) await updateFactor(tx, factor, { nickname: nickname || labelOf(factor) });
    await audit(tx, "factor.edited", actor.account, { factorId: id, makeDefault });
    return factor;
  });
}

/** While this is on, only a passkey approves or is strong, so a phished code can neither approve nor turn it off. */
export function setPasskeyOnly(ctx: Context, session: Session, enabled: boolean): Promise<void> {
  return withActor(ctx, session, async (tx, actor) => {
    const { account, factors } = actor;
    await authoriseStrongChange(tx, actor);
    const passkeys = factors.filter((factor) => factor.type === "passkey" && isActive(factor));
    if (enabled && !passkeys.some((factor) => isStrong(tx, account, factor))) {
      throw notEnrolled("This needs a passkey that may approve transactions and is not on hold.");
    }
    await updateAccount(tx, account, { passkeyOnly: flag(enabled) });
    await afterCredentialChange(tx, account, actor.session);
    await notify(tx, account, "account.passkey_only", { enabled });
  });
}
