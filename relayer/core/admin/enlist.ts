import { z } from "zod";
import { Refusal } from "../../common/errors";
import { emailAddress, plainText } from "../../common/fields";
import { newAccountId, type Account } from "../accounts/account";
import type { Organisation } from "../accounts/organisation";
import { auditEach } from "../audit";
import type { Tx } from "../context";
import { claimsOn, obstacleTo, releaseAddresses, type Claims, type WantedAddress } from "./addresses";
import { signedBy } from "./caller";
import { noLicense, type LicensePool, type Licenses } from "./licenses";
import { mailInvitations, mailWelcomes } from "./mails";
import { domainOf, insertOrganisation, ownersOfDomains } from "./organisations";
import { disabledOrganisation, may, outOfReach, reaches, type Admin } from "./permissions";

export const ORIGINS = ["Native", "LDAP", "Federated"] as const;

export const personName = plainText(200);

export const comment = z
  .string()
  .max(2000)
  .regex(/^(?:[^\p{Cc}\p{Cs}]|[\t\r\n])*$/u, "must not hold control characters");

export const newcomer = z.strictObject({
  email: emailAddress.describe("Its domain decides the organisation"),
  firstName: personName.default(""),
  lastName: personName.default(""),
  comment: comment.optional(),
  origin: z.enum(ORIGINS).optional(),
  originId: plainText(1000).optional().describe("The user's name at the origin, such as an LDAP DN"),
});
export type Newcomer = z.output<typeof newcomer>;

/** `existing` is a member of the organisation who has the address already. */
export type Enlisted = { created: Account } | { existing: Account } | { refusal: Refusal };

export interface EnlistOptions {
  licenses: Licenses;
  sendMail: boolean;
  bulk: boolean;
}

type Draft = Pick<Account, "id"> & WantedAddress & Newcomer;

/** Where the people of one mail domain go. */
export type Destination = Refusal | { organisation: Pick<Organisation, "id">; take(): boolean };

/** What becomes of an address that has not come up before. A new account takes a licence. */
export function place(
  email: string,
  destination: Destination,
  claims: Claims,
): { organisationId: number } | { existing: Account } | { refusal: Refusal } {
  if (destination instanceof Refusal) return { refusal: destination };
  const organisationId = destination.organisation.id;
  const obstacle = obstacleTo({ email, organisationId }, claims);
  return obstacle ?? (destination.take() ? { organisationId } : { refusal: noLicense() });
}

/** Makes users, whole or not at all, with the same few queries for one as for a hundred. Answers in their order. */
export async function enlist(tx: Tx, admin: Admin, people: Newcomer[], options: EnlistOptions): Promise<Enlisted[]> {
  const pools = await openPools(tx, admin, people, options.licenses);
  const emails = people.map(({ email }) => email);
  const claims = await claimsOn(tx, emails);
  const drafts = new Map<string, Draft>();
  const obstacles = people.map((person) => {
    const { email } = person;
    if (drafts.has(email)) return undefined;
    const placed = place(email, pools.get(domainOf(email)) ?? unknownDomain(admin, email), claims);
    if (!("organisationId" in placed)) return placed;
    drafts.set(email, { id: newAccountId(), organisationId: placed.organisationId, ...person });
    return undefined;
  });

  await releaseAddresses(tx, admin, [...drafts.values()], claims);
  const created = await insertUsers(tx, admin, [...drafts.values()]);
  const isOnboarded = ({ email }: Account): boolean => {
    const pool = pools.get(domainOf(email ?? ""));
    return !(pool instanceof Refusal) && pool?.organisation.onboarding === 1;
  };
  await mailWelcomes(tx, created.filter(isOnboarded), options);
  if (options.sendMail) await mailInvitations(tx, admin, created, options);

  const accounts = new Map(created.map((account) => [account.email, account]));
  return people.map(({ email }, index) => {
    const account = accounts.get(email) as Account;
    return obstacles[index] ?? (drafts.delete(email) ? { created: account } : { existing: account });
  });
}

export function createsOrganisations({ settings }: Pick<Tx, "settings">, admin: Admin): boolean {
  return settings.admin.invitationsCreateOrganisations && may(admin, "controlOrganisations");
}

/** `open` is called only for an organisation that the admin reaches. */
export async function poolOf(
  admin: Admin,
  id: number,
  open: () => Promise<LicensePool>,
): Promise<LicensePool | Refusal> {
  if (!reaches(admin, id)) return outOfReach();
  const pool = await open();
  return pool.organisation.disabled ? disabledOrganisation() : pool;
}

/** By domain: the licences of its organisation, now locked, or else why nobody can join it. */
async function openPools(
  tx: Tx,
  admin: Admin,
  people: Newcomer[],
  licenses: Licenses,
): Promise<Map<string, LicensePool | Refusal>> {
  const domains = [...new Set(people.map(({ email }) => domainOf(email)))];
  const owners = await ownersOfDomains(tx, domains);
  if (createsOrganisations(tx, admin)) {
    for (const domain of domains.filter((one) => !owners.has(one))) {
      owners.set(domain, (await insertOrganisation(tx, admin, { name: domain, domains: [domain] })).id);
    }
  }
  const pools = new Map<number, LicensePool | Refusal>();
  // Always in the same order, so that two imports do not wait for each other.
  for (const id of [...new Set(owners.values())].sort((one, other) => one - other)) {
    pools.set(id, await poolOf(admin, id, () => licenses.open(tx, id)));
  }
  return new Map([...owners].map(([domain, id]) => [domain, pools.get(id) as LicensePool | Refusal]));
}

/** An admin is not told whether a domain that is not theirs has an organisation. */
export function unknownDomain(admin: Admin, email: string): Refusal {
  if (!reaches(admin, null)) return outOfReach();
  return new Refusal("forbidden", `No organisation has the domain ${domainOf(email)}. Create one first.`, {
    field: "email",
    reason: "unknown_domain",
  });
}

async function insertUsers(tx: Tx, admin: Admin, drafts: Draft[]): Promise<Account[]> {
  if (drafts.length === 0) return [];
  const rows = drafts.map((draft) => ({
    id: draft.id,
    organisationId: draft.organisationId,
    email: draft.email,
    invitedEmail: draft.email,
    firstName: draft.firstName,
    lastName: draft.lastName,
    comment: draft.comment ?? "",
    origin: draft.origin ?? "Native",
    originId: draft.originId ?? "",
    createdAt: tx.now,
    updatedAt: tx.now,
  }));
  const created = await tx.db.insertInto("accounts").values(rows).returningAll().execute();
  await auditEach(tx, "user.created", created, signedBy(admin));
  return created;
}
