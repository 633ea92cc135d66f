import type { Selectable } from "kysely";
import { Refusal } from "../../common/errors";
import type { Role, Tables } from "../../store/tables";
import type { Context } from "../context";
import type { Account } from "./account";

export type Organisation = Selectable<Tables["organisations"]>;

export async function organisationOf(
  { db }: Pick<Context, "db">,
  { organisationId }: Pick<Account, "organisationId">,
): Promise<Organisation | undefined> {
  if (organisationId === null) return undefined;
  return db.selectFrom("organisations").selectAll().where("id", "=", organisationId).executeTakeFirst();
}

export function mfaRolesOf({ mfaRoles }: Organisation): Role[] {
  return JSON.parse(mfaRoles) as Role[];
}

export function requiresFactor(organisation: Organisation | undefined, role: Role): boolean {
  return organisation !== undefined && mfaRolesOf(organisation).includes(role);
}

export function organisationDisabled(): Refusal {
  return new Refusal("account_disabled", "This account's organisation is disabled.", {
    reason: "organisation_disabled",
  });
}

export function assertUsable(account: Account, organisation: Organisation | undefined): void {
  if (account.state !== "enabled") throw new Refusal("account_disabled", "This account is disabled.");
  if (organisation?.disabled) throw organisationDisabled();
}
