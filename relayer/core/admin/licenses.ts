import { randomUUID } from "node:crypto";
import { Refusal } from "../../common/errors";
import type { Account } from "../accounts/account";
import { organisationOf, type Organisation } from "../accounts/organisation";
import type { Context, Tx } from "../context";

export function noLicense(): Refusal {
  return new Refusal("no_license", "The organisation has no licence left.");
}

/** Admins and disabled users need none. */
export function usesLicense({ role, state }: Pick<Account, "role" | "state">): boolean {
  return role === "user" && state === "enabled";
}

export async function countLicensesUsed({ db }: Pick<Context, "db">, organisationId: number): Promise<number> {
  const { used } = await db
    .selectFrom("accounts")
    .select(({ fn }) => fn.countAll<number>().as("used"))
    .where("organisationId", "=", organisationId)
    .where("role", "=", "user")
    .where("state", "=", "enabled")
    .executeTakeFirstOrThrow();
  return used;
}

export async function lockOrganisation(tx: Tx, id: number): Promise<Organisation> {
  const query = tx.db.selectFrom("organisations").selectAll().where("id", "=", id);
  const organisation = await (tx.locksRows ? query.forNoKeyUpdate() : query).executeTakeFirst();
  if (!organisation) throw noSuchOrganisation();
  return organisation;
}

export function noSuchOrganisation(): Refusal {
  return new Refusal("not_found", "There is no such organisation.");
}

/** An organisation's licences, for as long as the transaction that locked it lasts. */
export interface LicensePool {
  organisation: Organisation;
  /** False if none is left. */
  take(): boolean;
}

/**
 * Hands out licences under the organisation's lock, so two invitations cannot share the last one. Everyone who may take
 * one leaves a new stamp on the organisation. An import that finds its own stamp need not count again, which keeps its
 * time in step with its rows.
 */
export class Licenses {
  private readonly counts = new Map<number, { stamp: string; used: number }>();

  async open(tx: Tx, organisationId: number): Promise<LicensePool> {
    const organisation = await lockOrganisation(tx, organisationId);
    const { licenses, licenseStamp } = organisation;
    const stamp = randomUUID();
    await tx.db.updateTable("organisations").set({ licenseStamp: stamp }).where("id", "=", organisationId).execute();
    if (licenses === null) return poolFrom(organisation, { used: 0 });

    const last = this.counts.get(organisationId);
    const count = {
      stamp,
      used: last?.stamp === licenseStamp ? last.used : await countLicensesUsed(tx, organisationId),
    };
    this.counts.set(organisationId, count);
    return poolFrom(organisation, count);
  }
}

function poolFrom(organisation: Organisation, count: { used: number }): LicensePool {
  return { organisation, take: () => count.used < (organisation.licenses ?? Infinity) && ++count.used > 0 };
}

/** For a preview: the licences as they are now, of which none is really taken. */
export async function rehearseLicenses(source: Pick<Context, "db">, organisationId: number): Promise<LicensePool> {
  const organisation = await organisationOf(source, { organisationId });
  if (!organisation) throw noSuchOrganisation();
  return poolFrom(organisation, { used: await countLicensesUsed(source, organisationId) });
}

/** Call it before making `changes` to a user. */
export async function takeLicenseFor(tx: Tx, user: Account, changes: Partial<Account>): Promise<void> {
  const changed = { ...user, ...changes };
  const hasOne = usesLicense(user) && user.organisationId === changed.organisationId;
  if (hasOne || !usesLicense(changed) || changed.organisationId === null) return;
  if (!(await new Licenses().open(tx, changed.organisationId)).take()) throw noLicense();
}
