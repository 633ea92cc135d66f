import { domainToASCII } from "node:url";
import { z } from "zod";
import { Refusal } from "../../common/errors";
import { plainText } from "../../common/fields";
import { pageOf, pageSize, type Page, type PageRequest } from "../../common/page";
import { flag } from "../../store/tables";
import { lockAccount } from "../accounts/account";
import { mfaRolesOf, organisationOf, type Organisation } from "../accounts/organisation";
import { passwordPolicyOf, passwordPolicySchema, type PasswordPolicy } from "../accounts/password-policy";
import { audit } from "../audit";
import type { Context, Tx } from "../context";
import { resumeHold, suspendHold } from "../factors/holds";
import { readAdmin, signedBy, withAdmin, type Caller } from "./caller";
import { countLicensesUsed, lockOrganisation, noSuchOrganisation } from "./licenses";
import {
  assertMayDisableOrganisation,
  assertMaySetMfaRoles,
  assertReaches,
  ROLES,
  scopeOf,
  type Admin,
} from "./permissions";

const domain = plainText(253)
  .overwrite((typed) => domainToASCII(typed.replace(/^@/, "").replace(/[/?#\\]/g, " ")))
  .regex(/^[a-z0-9-]+(\.[a-z0-9-]+)+$/, "must be a domain, such as example.com");

export const organisationEdits = z
  .strictObject({
    name: plainText(200).min(1),
    domains: z.array(domain).min(1).max(100).describe("Invitations to these mail domains join the organisation"),
    licenses: z.int().min(0).nullable().describe("Enabled users, admins apart. Null: unlimited"),
    disabled: z.boolean(),
    passwordPolicy: passwordPolicySchema.partial(),
    mfaRoles: z.array(z.enum(ROLES)).max(100).describe("The roles that must have a second factor"),
    onboarding: z.boolean().describe("Whether new users get a welcome mail"),
    archivable: z.boolean(),
  })
  .partial();
export type OrganisationEdits = z.output<typeof organisationEdits>;

export const newOrganisation = organisationEdits.required({ name: true, domains: true });
export type NewOrganisation = z.output<typeof newOrganisation>;

export interface OrganisationDetail extends Required<OrganisationEdits> {
  id: number;
  passwordPolicy: PasswordPolicy;
  licensesUsed: number;
  createdAt: number;
}

export function createOrganisation(ctx: Context, caller: Caller, fields: NewOrganisation): Promise<OrganisationDetail> {
  return withAdmin(ctx, caller, "controlOrganisations", async (tx, admin) =>
    detailOf(tx, await insertOrganisation(tx, admin, fields)),
  );
}

export async function insertOrganisation(tx: Tx, admin: Admin, fields: NewOrganisation): Promise<Organisation> {
  const organisation = await tx.db
    .insertInto("organisations")
    .values({ name: fields.name, createdAt: tx.now })
    .returningAll()
    .executeTakeFirstOrThrow();
  await audit(tx, "organisation.created", { organisationId: organisation.id }, { ...fields, ...signedBy(admin) });
  return apply(tx, organisation, fields);
}

export function editOrganisation(
  ctx: Context,
  caller: Caller,
  id: number,
  edits: OrganisationEdits,
): Promise<OrganisationDetail> {
  const setsTerms = [edits.domains, edits.licenses, edits.disabled].some((value) => value !== undefined);
  return withAdmin(ctx, caller, setsTerms ? "controlOrganisations" : "editOrganisation", async (tx, admin) => {
    assertReaches(admin, id);
    const organisation = await lockOrganisation(tx, id);
    if (edits.disabled) assertMayDisableOrganisation(admin, id);
    if (edits.mfaRoles) assertMaySetMfaRoles(admin, mfaRolesOf(organisation), edits.mfaRoles);
    if (edits.disabled !== undefined && flag(edits.disabled) !== organisation.disabled) {
      for (const member of await membersWithHolds(tx, id)) {
        await (edits.disabled ? suspendHold : resumeHold)(tx, await lockAccount(tx, member.id));
      }
    }
    await audit(tx, "organisation.edited", { organisationId: id }, { ...edits, ...signedBy(admin) });
    return detailOf(tx, await apply(tx, organisation, edits));
  });
}

/** The hold of a member who is disabled stays suspended, whatever becomes of the organisation. */
function membersWithHolds({ db }: Tx, organisationId: number): Promise<{ id: string }[]> {
  const members = db.selectFrom("accounts").select("id").where("organisationId", "=", organisationId);
  return members.where("state", "=", "enabled").where("holdUntil", "is not", null).orderBy("id").execute();
}

async function apply(tx: Tx, organisation: Organisation, edits: OrganisationEdits): Promise<Organisation> {
  const { name = organisation.name, licenses = organisation.licenses, mfaRoles = mfaRolesOf(organisation) } = edits;
  if (edits.domains) await setDomains(tx, organisation.id, [...new Set(edits.domains)]);
  return tx.db
    .updateTable("organisations")
    .set({
      name,
      licenses,
      disabled: flag(edits.disabled ?? organisation.disabled),
      onboarding: flag(edits.onboarding ?? organisation.onboarding),
      archivable: flag(edits.archivable ?? organisation.archivable),
      mfaRoles: JSON.stringify(ROLES.filter((role) => mfaRoles.includes(role))),
      passwordPolicy: JSON.stringify({ ...passwordPolicyOf(organisation), ...edits.passwordPolicy }),
    })
    .where("id", "=", organisation.id)
    .returningAll()
    .executeTakeFirstOrThrow();
}

async function setDomains(tx: Tx, organisationId: number, domains: string[]): Promise<void> {
  await tx.db.deleteFrom("domains").where("organisationId", "=", organisationId).execute();
  const [taken] = (await ownersOfDomains(tx, domains)).keys();
  if (taken) throw new Refusal("already_exists", `Another organisation has the domain ${taken}.`, { field: "domains" });
  await tx.db
    .insertInto("domains")
    .values(domains.map((domain) => ({ domain, organisationId })))
    .execute();
}

export function domainOf(email: string): string {
  return email.slice(email.lastIndexOf("@") + 1);
}

/** Organisation ids by domain. A subdomain is a domain of its own. */
export async function ownersOfDomains({ db }: Pick<Context, "db">, domains: string[]): Promise<Map<string, number>> {
  const rows = await db.selectFrom("domains").selectAll().where("domain", "in", domains).execute();
  return new Map(rows.map(({ domain, organisationId }) => [domain, organisationId]));
}

export async function readOrganisation(ctx: Context, caller: Caller, id: number): Promise<OrganisationDetail> {
  assertReaches(await readAdmin(ctx, caller, "viewOrganisations"), id);
  const organisation = await organisationOf(ctx, { organisationId: id });
  if (!organisation) throw noSuchOrganisation();
  return detailOf(ctx, organisation);
}

export async function listOrganisations(
  ctx: Context,
  caller: Caller,
  request: PageRequest,
): Promise<Page<OrganisationDetail>> {
  const scope = scopeOf(await readAdmin(ctx, caller, "viewOrganisations"));
  const size = pageSize(request, ctx.settings.limits.pageSize);
  let query = ctx.db.selectFrom("organisations").selectAll().orderBy("id", "desc");
  if (scope !== undefined) query = query.where("id", "=", scope);
  if (request.before) query = query.where("id", "<", request.before);
  const { items, next } = pageOf(await query.limit(size + 1).execute(), size);
  return { items: await Promise.all(items.map((organisation) => detailOf(ctx, organisation))), next };
}

async function detailOf(source: Pick<Context, "db">, organisation: Organisation): Promise<OrganisationDetail> {
  const { id, name, licenses, createdAt } = organisation;
  const domains = await source.db.selectFrom("domains").select("domain").where("organisationId", "=", id).execute();
  return {
    id,
    name,
    domains: domains.map(({ domain }) => domain).sort(),
    licenses,
    licensesUsed: await countLicensesUsed(source, id),
    disabled: organisation.disabled === 1,
    passwordPolicy: passwordPolicyOf(organisation),
    mfaRoles: mfaRolesOf(organisation),
    onboarding: organisation.onboarding === 1,
    archivable: organisation.archivable === 1,
    createdAt,
  };
}
