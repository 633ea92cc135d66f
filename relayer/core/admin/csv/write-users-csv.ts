import { stringify } from "csv-stringify/sync";
import { guardFormula } from "./formula-guard";
import type { CsvUser } from "./user-row";

type Cell = string | number | boolean | null | undefined;

/** Without it, Excel reads UTF-8 as the local code page. */
const BYTE_ORDER_MARK = "\ufeff";
const ROWS_PER_CHUNK = 500;

/**
 * Writes the default import format in chunks, as the users come, with no cell that a spreadsheet would run.
 * `extraColumns` follow the four that an import reads.
 *
 * @example await pipeline(writeUsersCsv(users, { role: (user) => user.role }), process.stdout);
 */
export async function* writeUsersCsv<User extends CsvUser>(
  users: AsyncIterable<User> | Iterable<User>,
  extraColumns: Record<string, (user: User) => Cell> = {},
): AsyncGenerator<string> {
  const header = ["email", "first_name", "last_name", "group", ...Object.keys(extraColumns)];
  yield BYTE_ORDER_MARK + stringify([header], { record_delimiter: "windows" });

  const extras = Object.values(extraColumns);
  let chunk: Cell[][] = [];
  for await (const user of users) {
    chunk.push([user.email, user.firstName, user.lastName, user.group, ...extras.map((cellOf) => cellOf(user))]);
    if (chunk.length < ROWS_PER_CHUNK) continue;
    yield format(chunk);
    chunk = [];
  }
  if (chunk.length > 0) yield format(chunk);
}

function format(rows: Cell[][]): string {
  const guarded = rows.map((cells) => cells.map((cell) => guardFormula(String(cell ?? ""))));
  return stringify(guarded, { record_delimiter: "windows", quoted_match: /[;\t\r\n]/ });
}
