import { findAccount, type Account } from "../accounts/account";
import { mailResetLink } from "../accounts/password-reset";
import { setPassword } from "../accounts/passwords";
import type { Tx } from "../context";
import { auditUser, type Target } from "./caller";
import { covers, isAdmin, rightsOf, type Rights } from "./permissions";

const SETS_PASSWORD = ["admin.created", "password.assigned", "password.changed", "password.set"];

/** The rights of the admin who chose the password, if one did. The audit log knows, for passwords of any age. */
async function rightsOfSetter(tx: Tx, user: Account): Promise<Rights | undefined> {
  const latest = await tx.db
    .selectFrom("auditLog")
    .select("actorId")
    .where("accountId", "=", user.id)
    .where("action", "in", SETS_PASSWORD)
    .orderBy("id", "desc")
    .limit(1)
    .executeTakeFirst();
  const setter = latest?.actorId && (await findAccount(tx, "id", latest.actorId));
  return setter ? rightsOf(setter) : undefined;
}

/** An admin who knows a user's password would gain whatever rights that user is given. She gets a link in its place. */
export async function dropWeakerAdminsPassword(tx: Tx, target: Target, granted: Rights): Promise<void> {
  const { user } = target;
  if (user.passwordHash === null || !isAdmin(granted) || covers(rightsOf(user), granted)) return;
  const setter = await rightsOfSetter(tx, user);
  if (!setter || covers(setter, granted)) return;
  await setPassword(tx, user, { hash: null });
  await auditUser(tx, "password.removed", target, { cause: "promotion" });
  if (tx.canMail && user.email && user.state === "enabled") await mailResetLink(tx, user, user.email);
}
