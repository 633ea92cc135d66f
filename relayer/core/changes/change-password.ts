import { Refusal } from "../../common/errors";
import { updateAccount } from "../accounts/account";
import { hashNewPassword, setPassword, withPassword, wrongCredentials } from "../accounts/passwords";
import { isOwners, updateSession, type Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { loadActor, withActor, type Actor } from "../factors/actor";
import { authoriseChange, type Leniency } from "../factors/authority";
import { authoriseLastingChange } from "../factors/resets";
import { startAfresh } from "./evict";

/** Sets the account's first password, or changes it given the current one. It starts no hold. */
export async function changePassword(
  ctx: Context,
  session: Session,
  { password, currentPassword }: { password: string; currentPassword?: string },
  leniency?: Leniency,
): Promise<void> {
  // A change that an admin or a policy demands must be possible after a reset too.
  const authorise = session.mustChangePassword ? authoriseChange : authoriseLastingChange;
  // Checked before the slow hashing too, so that a first factor cannot use up the account's password attempts here.
  const { account, strong } = await withActor(ctx, session, async (tx, actor) => ({
    ...(await authorise(tx, actor, leniency)),
    account: actor.account,
  }));
  // An owner who has signed in another way need not know what a thief has made of her password.
  const signedInOtherwise = strong && isOwners(session) && session.method !== "password";
  const checksCurrent = account.passwordHash !== null && !(signedInOtherwise && currentPassword === undefined);
  if (checksCurrent) assertRealChange(password, currentPassword);
  const hash = await hashNewPassword(ctx, account, password);

  async function change(tx: Tx, actor: Actor): Promise<void> {
    const { strong } = await authorise(tx, actor, leniency);
    if (actor.account.passwordHash !== account.passwordHash) throw wrongCredentials();
    await setPassword(tx, actor.account, { hash }, actor.session);
    if (strong && isOwners(actor.session) && account.passwordHash !== null) {
      await updateAccount(tx, actor.account, { passwordBlocked: 0 });
      await startAfresh(tx, actor);
    }
    await updateSession(tx, actor.session, { mustChangePassword: 0 });
    await audit(tx, "password.changed", actor.account);
  }

  if (!checksCurrent) return withActor(ctx, session, change);
  const claim = { account, name: account.id, password: currentPassword ?? "", vouched: isOwners(session) };
  return withPassword(ctx, claim, async (tx, locked) => change(tx, await loadActor(tx, locked, session)));
}

function assertRealChange(password: string, currentPassword: string | undefined): void {
  if (currentPassword === undefined) {
    throw new Refusal("invalid_request", "currentPassword is required.", {
      field: "currentPassword",
      reason: "missing",
    });
  }
  if (currentPassword === password) {
    throw new Refusal("invalid_request", "The new password must differ from the current one.", { field: "password" });
  }
}
