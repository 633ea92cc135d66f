import {
  EMAIL_NAMES,
  GROUP_LIST_NAMES,
  GROUP_NAMES,
  NAME_PAIRS,
  SIGN_IN_NAMES,
  simplify,
  spellingsOf,
} from "./column-names";
import { invalidCsv } from "./invalid-csv";
import { MAX_RECORD_LENGTH, nextLine, printable, splitCells } from "./records";

export interface Header {
  line: number;
  delimiter: string;
  /** As the file spells them, safe to print. */
  names: string[];
  /** Where each field is in a row. */
  columns: { email: number; firstName: number; lastName: number; group: number | undefined };
  listsGroups: boolean;
  usesSignInName: boolean;
}

export const FIELDS = ["email", "firstName", "lastName", "group"] as const;

/** The columns that have one of a field's names. */
interface Match {
  name: string;
  columns: number[];
}
type Matches = Record<(typeof FIELDS)[number], Match | undefined>;

const REQUIRED = [
  ["email", "email"],
  ["firstName", "first_name"],
  ["lastName", "last_name"],
] as const;
const DELIMITERS = [",", ";", "\t", "|"];
const MAX_LINES_TO_HEADER = 50;
/** Ten times Outlook's full export. It bounds the work on a line that is no header. */
const MAX_COLUMNS = 1000;
const EXPECTED = 'Start the file with "email,first_name,last_name,group", or rename its columns so.';

/** Finds the header, below any title or Excel `sep=` line, and with it the delimiter. */
export function findHeader(text: string): Header {
  let delimiters = DELIMITERS;
  let nearest: { line: number; missing: string[] } | undefined;

  for (let line = nextLine(text); line && line.number <= MAX_LINES_TO_HEADER; line = nextLine(text, line)) {
    if (line.text.length > MAX_RECORD_LENGTH) break;
    const declared = /^"?sep=([^"])/i.exec(line.text)?.[1];
    if (declared) delimiters = [declared, ...DELIMITERS];

    for (const delimiter of delimiters) {
      const cells = splitCells(line.text, delimiter)?.slice(0, MAX_COLUMNS) ?? [];
      const matches = matchColumns(cells);
      const missing = REQUIRED.filter(([field]) => !matches[field]).map(([, name]) => name);
      if (missing.length === 0) return headerOf(cells, matches, line.number, delimiter);
      if (missing.length < (nearest?.missing ?? REQUIRED).length) nearest = { line: line.number, missing };
    }
  }
  if (!/\S/.test(text)) throw invalidCsv("The file is empty.");
  if (!nearest) throw invalidCsv(`The file has no header: no email, first_name or last_name column. ${EXPECTED}`);
  throw invalidCsv(`The header on line ${nearest.line} has no ${nearest.missing.join(" or ")} column. ${EXPECTED}`);
}

/** Files that were joined together repeat their header. */
export function repeatsHeader(cells: string[], { columns }: Header): boolean {
  const address = cells[columns.email] ?? "";
  if (address.includes("@") || !spellingsOf(address).some((name) => EMAIL_NAMES.includes(name))) return false;
  const matches = matchColumns(cells);
  return REQUIRED.every(([field]) => matches[field]?.columns[0] === columns[field]);
}

function matchColumns(cells: string[]): Matches {
  const whole = new Map<string, number[]>();
  const partial = new Map<string, number[]>();
  const note = (index: Map<string, number[]>, name: string, column: number): unknown =>
    index.get(name)?.push(column) ?? index.set(name, [column]);
  cells.forEach((cell, column) => {
    note(whole, simplify(cell), column);
    for (const name of new Set(spellingsOf(cell))) note(partial, name, column);
  });
  function find(known: string[]): Match | undefined {
    const name = known.find((one) => partial.has(one));
    return name === undefined ? undefined : { name, columns: whole.get(name) ?? partial.get(name) ?? [] };
  }
  const pairs = NAME_PAIRS.map((pair) => ({ firstName: find(pair.firstName), lastName: find(pair.lastName) }));
  const [english] = pairs as [(typeof pairs)[number]];
  const pair = pairs.find((one) => one.firstName && one.lastName) ?? pairs.find((one) => one.firstName) ?? english;
  return { email: find(EMAIL_NAMES), ...pair, group: find(GROUP_NAMES) };
}

function headerOf(cells: string[], matches: Matches, line: number, delimiter: string): Header {
  const names = cells.map((cell) => printable(cell.trim()));
  function columnOf(match: Match | undefined): number {
    const [column = 0, ...others] = match?.columns ?? [];
    if (others.length === 0) return column;
    throw invalidCsv(`The header on line ${line} has two ${names[column]} columns. Remove one.`);
  }
  const { email, firstName, lastName, group } = matches;
  return {
    line,
    delimiter,
    names,
    columns: {
      email: columnOf(email),
      firstName: columnOf(firstName),
      lastName: columnOf(lastName),
      group: group && columnOf(group),
    },
    listsGroups: GROUP_LIST_NAMES.includes(group?.name ?? ""),
    usesSignInName: SIGN_IN_NAMES.includes(email?.name ?? ""),
  };
}
