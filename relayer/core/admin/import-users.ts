import { Refusal } from "../../common/errors";
import type { Settings } from "../../settings/settings";
import type { Context, Tx } from "../context";
import { readAdmin, withAdmin, type Caller } from "./caller";
import { readUsersCsv, type UsersCsv } from "./csv/read-users-csv";
import { groupTitlesOf, type BadRow, type UserRow } from "./csv/user-row";
import { enlist, type Enlisted, type EnlistOptions } from "./enlist";
import { joinGroupsByTitle } from "./groups";
import { Licenses } from "./licenses";
import { assertCanInvite } from "./mails";
import type { Admin } from "./permissions";
import { summarise, type UserSummary } from "./user-detail";

/** Each batch is one transaction. On SQLite every other write waits for it, approvals too, so it is kept short. */
const ROWS_PER_BATCH = 100;

export type ImportedRow = Omit<BadRow, "problem"> &
  ({ outcome: "created"; user: UserSummary } | { outcome: "existing" | "failed"; problem: string });

export interface ImportBatch {
  rows: ImportedRow[];
  groupsCreated: number;
}

export interface ImportOptions {
  sendMail?: boolean;
  /** In place of a guess. */
  encoding?: string;
}

export interface Import {
  csv: UsersCsv;
  /** The rows of the file, good and bad. */
  total: number;
  /** The rows that cannot be read come first. Nothing is imported until the next batch is asked for. */
  batches: AsyncIterable<ImportBatch>;
}

export function importTooLarge({ limits }: Settings): Refusal {
  return new Refusal("too_large", `The file is larger than ${limits.importBytes} bytes (limits.importBytes).`);
}

export function assertImportFits({ settings }: Context, bytes: number): void {
  if (bytes > settings.limits.importBytes) throw importTooLarge(settings);
}

/** Whatever stops the whole import is refused here, before the first user is made. */
export async function readImport(
  ctx: Context,
  caller: Caller,
  file: Uint8Array,
  { sendMail, encoding }: ImportOptions,
): Promise<{ importer: Admin; csv: UsersCsv }> {
  const importer = await readAdmin(ctx, caller, "editUsers");
  assertImportFits(ctx, file.length);
  const csv = await readUsersCsv(file, encoding);
  if (sendMail) assertCanInvite({ canMail: ctx.mailer.available }, importer);
  return { importer, csv };
}

export async function importUsers(
  ctx: Context,
  caller: Caller,
  file: Uint8Array,
  { sendMail = false, encoding }: ImportOptions,
): Promise<Import> {
  const { csv } = await readImport(ctx, caller, file, { sendMail, encoding });
  const { rows, badRows } = csv;
  const options = { licenses: new Licenses(), sendMail, bulk: true };

  async function* batches(): AsyncGenerator<ImportBatch> {
    for (const batch of inBatches(badRows)) {
      yield { rows: batch.map((row) => ({ outcome: "failed", ...row })), groupsCreated: 0 };
    }
    for (const batch of inBatches(rows)) {
      const run = (): Promise<ImportBatch> =>
        withAdmin(ctx, caller, "editUsers", (tx, admin) => importBatch(tx, admin, batch, options));
      // A sign-up can take an address between the look and the insert. The second look finds it.
      yield await run().catch((error: unknown) =>
        error instanceof Refusal && error.code === "already_exists" ? run() : Promise.reject(error),
      );
    }
  }
  return { csv, total: rows.length + badRows.length, batches: batches() };
}

export function* inBatches<Row>(rows: Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_PER_BATCH) yield rows.slice(start, start + ROWS_PER_BATCH);
}

async function importBatch(tx: Tx, admin: Admin, rows: UserRow[], options: EnlistOptions): Promise<ImportBatch> {
  const outcomes = await enlist(tx, admin, rows, options);
  const results = rows.map((row, index) => ({ row, outcome: outcomes[index] as Enlisted }));
  const joiners = results.flatMap(({ row, outcome }) => {
    if ("refusal" in outcome) return [];
    const user = "created" in outcome ? outcome.created : outcome.existing;
    return groupTitlesOf(row).map((title) => ({ title, user }));
  });
  const groupsCreated = await joinGroupsByTitle(tx, admin, joiners);

  const created = outcomes.flatMap((outcome) => ("created" in outcome ? [outcome.created] : []));
  const summaries = new Map((await summarise(tx, tx.now, created)).map((user) => [user.account, user]));
  // Each spread comes last. An object that starts with one and then grows leaves V8 a hidden class, which only a
  // full collection frees: kilobytes for each row.
  const report = ({ row, outcome }: (typeof results)[number]): ImportedRow => {
    if ("created" in outcome)
      return { outcome: "created", user: summaries.get(outcome.created) as UserSummary, ...row };
    if ("existing" in outcome) return { outcome: "existing", problem: "The user already exists.", ...row };
    return { outcome: "failed", problem: outcome.refusal.message, ...row };
  };
  return { rows: results.map(report), groupsCreated };
}
