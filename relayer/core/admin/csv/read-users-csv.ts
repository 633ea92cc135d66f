import { setImmediate as nextTurn } from "node:timers/promises";
import { emailAddress, plainText } from "../../../common/fields";
import { decodeText, isGarbled, SAVE_AS_UTF8 } from "./decode-text";
import { unguardFormula } from "./formula-guard";
import { findHeader, repeatsHeader, type Header } from "./header";
import { invalidCsv } from "./invalid-csv";
import { MAX_RECORD_LENGTH, nextLine, readRecord } from "./records";

export interface CsvUser {
  email: string;
  firstName: string;
  lastName: string;
  group: string | null;
}

export interface UserRow extends CsvUser {
  /** The line on which the row starts, as an editor counts. */
  line: number;
}

/** The address and names are whatever could be made out, cut short and safe to print. */
export interface BadRow extends Omit<UserRow, "group"> {
  problem: string;
}

export interface UsersCsv {
  rows: UserRow[];
  badRows: BadRow[];
}

/** Bounds memory, which a limit in bytes alone would not: a bad row can be two bytes long. */
export const MAX_ROWS = 500_000;
const MAX_NAME_LENGTH = 200;
const LINES_PER_TURN = 200;
const CHARACTERS_PER_TURN = 32_000;

const name = plainText(MAX_NAME_LENGTH);

/**
 * Reads users from the default format or an Outlook export, however it was saved. It pauses often, so that the
 * server goes on serving. A file that cannot be read at all is refused with the reason `invalid_csv`.
 */
export async function readUsersCsv(bytes: Uint8Array): Promise<UsersCsv> {
  const { text, isGuessed } = await decodeText(bytes);
  const header = findHeader(text);
  const looksLikeRow = (line: string): boolean => {
    const cells = roughCells(line, header);
    return cells.length > 1 && (cells[header.columns.email] ?? "").includes("@");
  };
  const rows: UserRow[] = [];
  const badRows: BadRow[] = [];
  let pausedAt = { number: 0, end: 0 };

  for (let line = nextLine(text); line; line = nextLine(text, line)) {
    if (line.number - pausedAt.number >= LINES_PER_TURN || line.end - pausedAt.end >= CHARACTERS_PER_TURN) {
      pausedAt = line;
      await nextTurn();
    }
    // Above the header is a title, unless the sheet was sorted with its header among the rows.
    if (line.number <= header.line && !looksLikeRow(line.text)) continue;

    const { number, text: firstLine } = line;
    if (firstLine.length > MAX_RECORD_LENGTH) {
      badRows.push(badRow(number, "The row is too long.", roughCells(firstLine, header), header));
      continue;
    }
    const { cells, lastLine } = readRecord(text, line, header.delimiter, looksLikeRow);
    line = lastLine;
    if (cells && (cells.every(isBlank) || repeatsHeader(cells, header))) continue;

    const user = cells ? userOf(cells, header, isGuessed) : 'A quote (") is out of place or never closed.';
    if (typeof user !== "string") rows.push({ line: number, ...user });
    else badRows.push(badRow(number, user, cells ?? roughCells(firstLine, header), header));
    if (rows.length + badRows.length > MAX_ROWS) throw invalidCsv(`The file has over ${MAX_ROWS} rows. Split it.`);
  }
  return { rows, badRows };
}

/** The row's user, or else what is wrong with the row. */
function userOf(cells: string[], { columns, width, delimiter }: Header, isGuessed: boolean): CsvUser | string {
  if (!cells.slice(width).every(isBlank)) {
    return `The row has more cells than the header. Put quotes around a value that holds ${JSON.stringify(delimiter)}.`;
  }
  if (cells.length <= Math.max(columns.email, columns.firstName, columns.lastName)) {
    return `The row has only ${cells.length} of the header's ${width} cells.`;
  }
  const address = valueAt(cells, columns.email);
  const email = emailAddress.safeParse(address).data;
  if (email === undefined) return address === "" ? "The email address is missing." : "The email address is not valid.";

  const firstName = valueAt(cells, columns.firstName);
  const lastName = valueAt(cells, columns.lastName);
  const group = valueAt(cells, columns.group);
  // A group may well be called "€ Accounts", so only the names can show that the code page was guessed wrong.
  const problem =
    problemWith("first name", firstName, isGuessed) ??
    problemWith("last name", lastName, isGuessed) ??
    problemWith("group", group, false);
  return problem ?? { email, firstName, lastName, group: group === "" ? null : group };
}

function problemWith(label: string, value: string, isGuessed: boolean): string | undefined {
  if (isGarbled(value, isGuessed)) return `The ${label} has letters in an unknown encoding. ${SAVE_AS_UTF8}`;
  if (value === "" || name.safeParse(value).success) return undefined;
  return `The ${label} must be one line of plain text, of at most ${MAX_NAME_LENGTH} characters.`;
}

function badRow(line: number, problem: string, cells: string[], { columns }: Header): BadRow {
  const show = (column: number): string =>
    valueAt(cells, column)
      .slice(0, MAX_NAME_LENGTH)
      .replace(/[\p{Cc}\p{Bidi_Control}]/gu, " ");
  return {
    line,
    problem,
    email: show(columns.email),
    firstName: show(columns.firstName),
    lastName: show(columns.lastName),
  };
}

function valueAt(cells: string[], column: number | undefined): string {
  const cell = column === undefined ? "" : (cells[column] ?? "");
  return unguardFormula(cell.trim()).normalize("NFC");
}

/** The cells of a line whose quotes cannot be trusted. */
function roughCells(line: string, { delimiter, width }: Header): string[] {
  return line.slice(0, MAX_RECORD_LENGTH).replaceAll('"', "").split(delimiter, width);
}

/** Ctrl-Z is how old Windows tools end a file. */
function isBlank(cell: string): boolean {
  return cell.trim() === "" || cell === "\x1a";
}
