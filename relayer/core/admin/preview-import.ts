import { setImmediate as nextTurn } from "node:timers/promises";
import type { Context } from "../context";
import { claimsOn, type Claims } from "./addresses";
import type { Caller } from "./caller";
import { assumptionsOf, columnsOf, warningsOf, type Column } from "./csv/assumptions";
import type { Encoding } from "./csv/decode-text";
import { groupTitlesOf, type BadRow, type UserRow } from "./csv/user-row";
import { createsOrganisations, place, poolOf, unknownDomain, type Destination } from "./enlist";
import { findGroups, groupKey, groupsOf } from "./groups";
import { inBatches, readImport, type ImportOptions } from "./import-users";
import { rehearseLicenses } from "./licenses";
import { domainOf, ownersOfDomains } from "./organisations";
import type { Admin } from "./permissions";

/** `change`: a user who exists joins a group. Nothing else of theirs ever changes. */
export const OUTCOMES = ["create", "change", "keep", "refuse"] as const;
type Outcome = (typeof OUTCOMES)[number];

export interface PreviewedRow extends Omit<BadRow, "problem"> {
  groups: string[];
  outcome: Outcome;
  detail?: string;
}

export interface ImportPreview {
  encoding: Encoding;
  delimiter: string;
  headerLine: number;
  columns: Column[];
  warnings: string[];
  total: number;
  counts: Record<Outcome | "newGroups" | "newOrganisations", number>;
  /** The first rows of the file. */
  rows: PreviewedRow[];
  /** The first of those that would be refused, wherever they stand. */
  refused: PreviewedRow[];
}

const ROWS_SHOWN = 10;
const REFUSALS_SHOWN = 50;

/** What importing the file now would do. It only reads. */
export async function previewImport(
  ctx: Context,
  caller: Caller,
  file: Uint8Array,
  options: ImportOptions,
): Promise<ImportPreview> {
  const { importer, csv } = await readImport(ctx, caller, file, options);
  const { encoding, header, rows, badRows } = csv;
  const counts = { create: 0, change: 0, keep: 0, refuse: badRows.length };
  const refused = badRows.slice(0, REFUSALS_SHOWN).map(({ problem, ...row }): PreviewedRow => {
    return { ...row, groups: [], outcome: "refuse", detail: problem };
  });
  const first = [...refused];

  const rehearsal = new Rehearsal(ctx, importer);
  for (const batch of inBatches(rows)) {
    for (const row of await rehearsal.run(batch)) {
      counts[row.outcome]++;
      if (first.length < REFUSALS_SHOWN + ROWS_SHOWN) first.push(row);
      if (row.outcome === "refuse" && refused.length < 2 * REFUSALS_SHOWN) refused.push(row);
    }
    await nextTurn();
  }
  const earliest = (some: PreviewedRow[], count: number): PreviewedRow[] =>
    some.sort((one, other) => one.line - other.line).slice(0, count);
  return {
    ...{ encoding, delimiter: header.delimiter, headerLine: header.line, columns: columnsOf(header) },
    warnings: warningsOf(assumptionsOf(csv)),
    total: rows.length + badRows.length,
    counts: { ...counts, newGroups: rehearsal.newGroups.size, newOrganisations: rehearsal.newOrganisations },
    rows: earliest(first, ROWS_SHOWN),
    refused: earliest(refused, REFUSALS_SHOWN),
  };
}

/** Decides each row as an import does, and remembers what an import would have stored. */
class Rehearsal {
  readonly newGroups = new Set<string>();
  newOrganisations = 0;
  private readonly pools = new Map<number, Destination>();
  private readonly destinations = new Map<string, Destination>();
  /** By address, the users whom the file has named so far. */
  private readonly users = new Map<string, { organisationId: number; groups: string[] }>();

  constructor(
    private readonly ctx: Context,
    private readonly admin: Admin,
  ) {}

  async run(rows: UserRow[]): Promise<PreviewedRow[]> {
    const emails = rows.map(({ email }) => email);
    await this.findDestinations(emails);
    const claims = await claimsOn({ db: this.ctx.db, now: this.ctx.clock() }, emails);
    const holderIds = [...claims.holders.values()].map(({ id }) => id);
    const memberships = holderIds.length > 0 ? await groupsOf(this.ctx, holderIds) : undefined;
    const decided = rows.map((row) => this.decide(row, claims, (id) => memberships?.get(id)?.map(groupKey) ?? []));

    const wanted = decided.flatMap(({ email, groups }) => {
      const organisationId = this.users.get(email)?.organisationId;
      return organisationId === undefined ? [] : groups.map((title) => ({ organisationId, title }));
    });
    const existing = await findGroups(this.ctx, wanted);
    for (const key of wanted.map(groupKey)) if (!existing.has(key)) this.newGroups.add(key);
    return decided;
  }

  private decide(row: UserRow, claims: Claims, groupKeysOf: (accountId: string) => string[]): PreviewedRow {
    const { line, email, firstName, lastName } = row;
    const groups = groupTitlesOf(row);
    const as = (outcome: Outcome, detail?: string): PreviewedRow => {
      return { line, email, firstName, lastName, groups, outcome, detail };
    };
    const keysIn = (organisationId: number): string[] => groups.map((title) => groupKey({ organisationId, title }));

    let user = this.users.get(email);
    if (!user) {
      const placed = place(email, this.destinations.get(domainOf(email)) as Destination, claims);
      if ("refusal" in placed) return as("refuse", placed.refusal.message);
      if ("organisationId" in placed) {
        this.users.set(email, { organisationId: placed.organisationId, groups: keysIn(placed.organisationId) });
        return as(
          "create",
          claims.holders.has(email) ? "An account that never confirmed it loses the address." : undefined,
        );
      }
      user = { organisationId: placed.existing.organisationId as number, groups: groupKeysOf(placed.existing.id) };
      this.users.set(email, user);
    }
    const { groups: held } = user;
    const joined = keysIn(user.organisationId).filter((key) => !held.includes(key));
    held.push(...joined);
    return joined.length > 0 ? as("change", "The user exists, and joins a group.") : as("keep", "The user exists.");
  }

  private async findDestinations(emails: string[]): Promise<void> {
    const domains = [...new Set(emails.map(domainOf))].filter((domain) => !this.destinations.has(domain));
    if (domains.length === 0) return;
    const owners = await ownersOfDomains(this.ctx, domains);
    for (const domain of domains) {
      const id = owners.get(domain);
      this.destinations.set(domain, id === undefined ? this.unowned(domain) : await this.poolOf(id));
    }
  }

  private async poolOf(id: number): Promise<Destination> {
    const pool = this.pools.get(id) ?? (await poolOf(this.admin, id, () => rehearseLicenses(this.ctx, id)));
    this.pools.set(id, pool);
    return pool;
  }

  /** An organisation that the import would create stands under an id that none has. */
  private unowned(domain: string): Destination {
    if (!createsOrganisations(this.ctx, this.admin)) return unknownDomain(this.admin, `@${domain}`);
    return { organisation: { id: -++this.newOrganisations }, take: () => true };
  }
}
