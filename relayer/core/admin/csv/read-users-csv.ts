import { setImmediate as nextTurn } from "node:timers/promises";
import { decodeText, type Encoding } from "./decode-text";
import { findHeader, repeatsHeader, type Header } from "./header";
import { invalidCsv } from "./invalid-csv";
import { hasOddQuotes, MAX_RECORD_LENGTH, nextLine, readRecord, type Line } from "./records";
import { badRow, isBlank, userOf, type BadRow, type UserRow } from "./user-row";

export interface UsersCsv {
  encoding: Encoding;
  header: Header;
  rows: UserRow[];
  badRows: BadRow[];
}

/** Bounds memory, which a limit in bytes alone would not: a bad row can be two bytes long. */
const MAX_ROWS = 500_000;
const LINES_PER_TURN = 200;
const CHARACTERS_PER_TURN = 32_000;
const COUNTED_PER_TURN = 5000;

/**
 * Reads users from the default format or a directory's export, however it was saved. It pauses often, so that the
 * server goes on serving. A file that cannot be read at all is refused with the reason `invalid_csv`.
 */
export async function readUsersCsv(bytes: Uint8Array, givenEncoding?: string): Promise<UsersCsv> {
  const { text, encoding } = await decodeText(bytes, givenEncoding);
  const header = findHeader(text);
  await assertFewEnoughRows(text, header);
  const isGuessed = encoding.source === "guessed";
  const rows: UserRow[] = [];
  const badRows: BadRow[] = [];
  let pausedAt: Omit<Line, "text"> = { number: 0, end: 0 };

  for (let line = nextLine(text); line; line = nextLine(text, line)) {
    if (line.number - pausedAt.number >= LINES_PER_TURN || line.end - pausedAt.end >= CHARACTERS_PER_TURN) {
      pausedAt = line;
      await nextTurn();
    }
    // Above the header is a title, unless the sheet was sorted with its header among the rows.
    if (line.number <= header.line && !looksLikeRow(line.text, header)) continue;

    const { number, text: firstLine } = line;
    if (firstLine.length > MAX_RECORD_LENGTH) {
      badRows.push(badRow(number, "The row is too long.", roughCells(firstLine, header), header));
      continue;
    }
    const { cells, lastLine } = readRecord(text, line, header.delimiter, (inner) => looksLikeRow(inner, header));
    line = lastLine;
    if (cells && holdsNoUser(cells, header)) continue;

    const user = cells ? userOf(cells, header, isGuessed) : 'A quote (") is out of place or never closed.';
    if (typeof user !== "string") rows.push({ line: number, ...user });
    else badRows.push(badRow(number, user, cells ?? roughCells(firstLine, header), header));
    if (rows.length + badRows.length > MAX_ROWS) throw tooManyRows();
  }
  return { encoding, header, rows, badRows };
}

function tooManyRows(): Error {
  return invalidCsv(`The file has over ${MAX_ROWS} rows. Split it.`);
}

/** Counting is many times quicker than reading. Stray quotes may hide rows from it, so reading counts again. */
async function assertFewEnoughRows(text: string, header: Header): Promise<void> {
  if (text.length <= 2 * MAX_ROWS) return;
  let rows = 0;
  let isQuoted = false;
  for (let line = nextLine(text); line; line = nextLine(text, line)) {
    if (line.number % COUNTED_PER_TURN === 0) await nextTurn();
    if (line.number <= header.line || line.text === "") continue;
    if (!isQuoted && !holdsNoUser(roughCells(line.text, header), header) && ++rows > MAX_ROWS) throw tooManyRows();
    if (hasOddQuotes(line.text)) isQuoted = !isQuoted;
  }
}

function holdsNoUser(cells: string[], header: Header): boolean {
  return cells.every(isBlank) || repeatsHeader(cells, header);
}

function looksLikeRow(line: string, header: Header): boolean {
  const cells = roughCells(line, header);
  return cells.length > 1 && (cells[header.columns.email] ?? "").includes("@");
}

/** The cells of a line whose quotes cannot be trusted. */
function roughCells(line: string, { delimiter, names }: Header): string[] {
  return line.slice(0, MAX_RECORD_LENGTH).replaceAll('"', "").split(delimiter, names.length);
}
