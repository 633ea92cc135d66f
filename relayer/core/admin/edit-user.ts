import { z } from "zod";
import { Refusal } from "../../common/errors";
import { password } from "../../common/fields";
import { updateAccount } from "../accounts/account";
import { hashNewPassword, type NewPassword } from "../accounts/passwords";
import { revokeEverything } from "../accounts/revocation";
import type { Context, Tx } from "../context";
import { auditUser, withUser, type Caller, type Target } from "./caller";
import { comment, newcomer, ORIGINS, personName } from "./enlist";
import { lockOrganisation, takeLicenseFor } from "./licenses";
import { assignPassword, generatePassword } from "./passwords";
import { disabledOrganisation, leavesToOrigin, type Need } from "./permissions";
import { detailOf, type UserDetail } from "./user-detail";

export const userEdits = z
  .strictObject({
    firstName: personName,
    lastName: personName,
    comment,
    origin: z.enum(ORIGINS),
    originId: newcomer.shape.originId,
    organisationId: z.int().positive().describe("Superadmins only. The user's sessions end and groups are left"),
    password: password.nullable().describe("Null turns password login off"),
    oneTimePassword: z.boolean().describe("Generates one, in place of the password"),
  })
  .partial();
export type UserEdits = z.output<typeof userEdits>;

export interface EditedUser extends UserDetail {
  /** Shown this once. */
  oneTimePassword?: string;
}

/** All of the edits or none. */
export async function editUser(ctx: Context, caller: Caller, id: string, edits: UserEdits): Promise<EditedUser> {
  const { password, oneTimePassword, organisationId, ...fields } = edits;
  const setsPassword = password !== undefined || oneTimePassword === true;
  const need: Need = organisationId !== undefined ? "moveUsers" : setsPassword ? "controlUsers" : "editUsers";
  const withTarget = <Result>(work: (tx: Tx, target: Target) => Promise<Result>): Promise<Result> =>
    withUser(ctx, caller, need, id, work);
  // Hashing is too slow for a transaction, and is not done for a caller who will be refused.
  const prepared = setsPassword && (await preparePassword(ctx, await withTarget(async (_tx, target) => target), edits));

  return withTarget(async (tx, target) => {
    const { admin, user } = target;
    const changes = Object.entries(fields).filter(
      ([name, value]) => value !== undefined && value !== user[name as keyof typeof fields],
    );
    const changed = changes.map(([name]) => name);
    if (leavesToOrigin(admin, user) && changed.some((name) => name === "firstName" || name === "lastName")) {
      const message = `The name of a user of ${user.origin} origin is changed there.`;
      throw new Refusal("conflict", message, { reason: "foreign_origin" });
    }
    if (changes.length > 0) {
      await updateAccount(tx, user, Object.fromEntries(changes));
      await auditUser(tx, "user.edited", target, { fields: changed });
    }
    if (organisationId !== undefined && organisationId !== user.organisationId) await move(tx, target, organisationId);
    if (prepared) await assignPassword(tx, target, prepared);
    return { ...(await detailOf(tx, tx.now, user)), oneTimePassword: prepared ? prepared.shown : undefined };
  });
}

async function preparePassword(
  ctx: Context,
  target: Target,
  { password, oneTimePassword }: UserEdits,
): Promise<NewPassword & { shown?: string }> {
  if (!oneTimePassword) return { hash: password ? await hashNewPassword(ctx, target.user, password) : null };
  if (password) {
    throw new Refusal("invalid_request", "Set a password or a one-time password, not both.", {
      field: "oneTimePassword",
      reason: "two_passwords",
    });
  }
  const generated = await generatePassword(ctx, target);
  return { hash: generated.hash, use: "once", shown: generated.password };
}

async function move(tx: Tx, target: Target, organisationId: number): Promise<void> {
  const { user } = target;
  if ((await lockOrganisation(tx, organisationId)).disabled) throw disabledOrganisation();
  await takeLicenseFor(tx, user, { organisationId });
  await auditUser(tx, "user.moved", target, { to: organisationId });
  await updateAccount(tx, user, { organisationId });
  await tx.db.deleteFrom("memberships").where("accountId", "=", user.id).execute();
  await revokeEverything(tx, user);
}
