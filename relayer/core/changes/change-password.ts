import { Refusal } from "../../common/errors";
import { hashNewPassword, setPassword, withPassword, wrongCredentials } from "../accounts/passwords";
import { updateSession, type Session } from "../accounts/sessions";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { loadActor, withActor, type Actor } from "../factors/actor";
import { authoriseChange } from "../factors/authority";

/** Sets the account's first password, or changes it given the current one. It starts no hold. */
export async function changePassword(
  ctx: Context,
  session: Session,
  { password, currentPassword }: { password: string; currentPassword?: string },
): Promise<void> {
  // Checked before the slow hashing too, so that a first factor cannot use up the account's password attempts here.
  const account = await withActor(ctx, session, async (tx, actor) => {
    await authoriseChange(tx, actor);
    return actor.account;
  });
  if (account.passwordHash !== null) assertRealChange(password, currentPassword);
  const hash = await hashNewPassword(ctx, account, password);

  async function change(tx: Tx, actor: Actor): Promise<void> {
    await authoriseChange(tx, actor);
    if (actor.account.passwordHash !== account.passwordHash) throw wrongCredentials();
    await setPassword(tx, actor.account, { hash }, actor.session);
    await updateSession(tx, actor.session, { mustChangePassword: 0 });
    await audit(tx, "password.changed", actor.account);
  }

  if (account.passwordHash === null) return withActor(ctx, session, change);
  return withPassword(ctx, { account, name: account.id, password: currentPassword ?? "" }, async (tx, locked) =>
    change(tx, await loadActor(tx, locked, session)),
  );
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
