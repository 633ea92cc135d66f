import type { Account } from "../accounts/account";
import { audit } from "../audit";
import type { Context } from "../context";
import { signedBy, withAdmin, type Caller } from "./caller";
import type { CsvUser } from "./csv/user-row";
import { writeUsersCsv } from "./csv/write-users-csv";
import { groupsOf } from "./groups";
import { streamUsers, type UserFilter } from "./list-users";
import { scopeOf } from "./permissions";

type Row = CsvUser & { account: Account; enrolled: boolean };

const EXTRA_COLUMNS = {
  id: ({ account }: Row) => account.id,
  organisation_id: ({ account }: Row) => account.organisationId,
  role: ({ account }: Row) => account.role,
  state: ({ account }: Row) => account.state,
  confirmed: ({ account }: Row) => account.emailConfirmed === 1,
  second_factor: ({ enrolled }: Row) => enrolled,
  comment: ({ account }: Row) => account.comment,
};

/** The users who have an address, as CSV. One in several groups has a row for each, so an import restores them all. */
export async function exportUsers(ctx: Context, caller: Caller, filter: UserFilter): Promise<AsyncIterable<string>> {
  const pages = await streamUsers(ctx, caller, filter);
  await withAdmin(ctx, caller, "viewUsers", (tx, admin) =>
    audit(tx, "users.exported", { organisationId: filter.organisationId ?? scopeOf(admin) }, signedBy(admin)),
  );
  async function* rows(): AsyncGenerator<Row> {
    for await (const users of pages) {
      const ids = users.map(({ account }) => account.id);
      const groups = await groupsOf(ctx, ids);
      for (const { account, enrolled } of users) {
        const { id, email, firstName, lastName } = account;
        if (email === null) continue;
        const [first = null, ...others] = (groups.get(id) ?? []).map(({ title }) => title);
        for (const group of [first, ...others]) yield { email, firstName, lastName, group, account, enrolled };
      }
    }
  }
  return writeUsersCsv(rows(), EXTRA_COLUMNS);
}
