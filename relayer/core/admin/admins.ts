import { z } from "zod";
import { Refusal } from "../../common/errors";
import { emailAddress, plainText } from "../../common/fields";
import { normalisePhone } from "../../delivery/phone";
import { flag } from "../../store/tables";
import { createAccount, updateAccount, type Account } from "../accounts/account";
import { beforeContactChange } from "../accounts/notices/contacts";
import { tell } from "../accounts/notices/notify";
import { hashNewPassword } from "../accounts/passwords";
import { afterCredentialChange, revokeEverything } from "../accounts/revocation";
import type { Context, Tx } from "../context";
import { takeAddress } from "./addresses";
import { auditUser, withAdmin, withUser, type Caller } from "./caller";
import { personName, unknownDomain } from "./enlist";
import { lockOrganisation, takeLicenseFor } from "./licenses";
import { mailInvitations } from "./mails";
import { domainOf, ownersOfDomains } from "./organisations";
import {
  assertMayGrant,
  assertReaches,
  disabledOrganisation,
  isAdmin,
  PERMISSIONS,
  reaches,
  rightsOf,
  ROLES,
  type Admin,
  type Rights,
} from "./permissions";
import { dropWeakerAdminsPassword } from "./promotion";
import { detailOf, type UserDetail } from "./user-detail";

const permissions = z.array(z.enum(PERMISSIONS)).max(100);
const mobile = plainText(40).describe("Where Teamwire's recovery token is sent");

export const newAdmin = z.strictObject({
  email: emailAddress,
  firstName: personName.optional(),
  lastName: personName.optional(),
  organisationId: z.int().positive().optional().describe("For superadmins. Default: that of the address's domain"),
  role: z.enum(ROLES).exclude(["user"]).default("admin"),
  permissions,
  mobile: mobile.optional(),
});
export type NewAdmin = z.output<typeof newAdmin>;

export const adminEdits = z
  .strictObject({
    role: z.enum(ROLES).describe("`user` takes all admin rights away"),
    permissions,
    mobile: mobile.nullable(),
  })
  .partial();
export type AdminEdits = z.output<typeof adminEdits>;

function columnsOf({ role, permissions }: Rights): Pick<Account, "role" | "permissions"> {
  const granted = isAdmin({ role }) ? PERMISSIONS.filter((permission) => permissions.includes(permission)) : [];
  return { role, permissions: JSON.stringify(granted) };
}

/** With a password the admin is confirmed at once. Without one, they are invited by mail. */
export async function createAdmin(
  ctx: Context,
  caller: Caller,
  fields: NewAdmin,
  password?: string,
): Promise<UserDetail> {
  const { email, firstName, lastName, role, permissions } = fields;
  const mobile =
    fields.mobile === undefined ? null : normalisePhone(fields.mobile, ctx.settings.services.mfa.defaultCountry);
  const passwordHash =
    password === undefined
      ? null
      : await hashNewPassword(ctx, { organisationId: fields.organisationId ?? null }, password);

  return withAdmin(ctx, caller, "controlAdmins", async (tx, admin) => {
    assertMayGrant(admin, fields);
    const organisation = await lockOrganisation(tx, await organisationIdFor(tx, admin, fields));
    if (organisation.disabled) throw disabledOrganisation();
    await takeAddress(tx, admin, { email, organisationId: organisation.id });
    const user = await createAccount(tx, {
      ...{ email, firstName, lastName, mobile, passwordHash },
      ...columnsOf(fields),
      organisationId: organisation.id,
      invitedEmail: email,
      emailConfirmed: flag(passwordHash),
      passwordSetAt: tx.now,
    });
    if (passwordHash === null) await mailInvitations(tx, admin, [user]);
    await auditUser(tx, "admin.created", { admin, user, organisation }, { role, permissions });
    return detailOf(tx, tx.now, user);
  });
}

/** Only a superadmin may give an organisation an address outside its domains. */
async function organisationIdFor(tx: Tx, admin: Admin, { email, organisationId }: NewAdmin): Promise<number> {
  if (organisationId !== undefined) {
    assertReaches(admin, organisationId);
    if (reaches(admin, null)) return organisationId;
  }
  const [owner] = (await ownersOfDomains(tx, [domainOf(email)])).values();
  if (owner === undefined) throw unknownDomain(admin, email);
  assertReaches(admin, owner);
  return owner;
}

/** Promotes a user, or changes or demotes an admin. */
export function editAdmin(ctx: Context, caller: Caller, id: string, edits: AdminEdits): Promise<UserDetail> {
  return withUser(ctx, caller, "controlAdmins", id, async (tx, target) => {
    const { admin, user, organisation } = target;
    if (!organisation) throw new Refusal("conflict", "An admin belongs to an organisation. Move the user into one.");
    const before = rightsOf(user);
    const { role = before.role, permissions = before.permissions } = edits;
    assertMayGrant(admin, { role, permissions });
    const { defaultCountry } = tx.settings.services.mfa;
    const mobile = typeof edits.mobile === "string" ? normalisePhone(edits.mobile, defaultCountry) : edits.mobile;
    const changes = { ...columnsOf({ role, permissions }), mobile: mobile === undefined ? user.mobile : mobile };
    await takeLicenseFor(tx, user, changes);

    // A token or a link that a weaker admin got for this user must not grow with the user's rights.
    if (changes.role !== user.role || changes.permissions !== user.permissions) await revokeEverything(tx, user);
    else if (changes.mobile !== user.mobile) await afterCredentialChange(tx, user);
    await dropWeakerAdminsPassword(tx, target, rightsOf(changes));
    if (changes.mobile !== user.mobile) {
      await tell(tx, user, changes.mobile ? "factor.added" : "factor.removed", { type: "recovery number" });
      await beforeContactChange(tx, user, "sms", { strong: false });
    }
    await auditUser(tx, "admin.edited", target, {
      ...rightsOf(changes),
      mobileChanged: changes.mobile !== user.mobile,
    });
    await updateAccount(tx, user, changes);
    return detailOf(tx, tx.now, user);
  });
}
