import { invalidCsv } from "./invalid-csv";
import { MAX_RECORD_LENGTH, nextLine, splitCells } from "./records";

export interface Header {
  line: number;
  delimiter: string;
  width: number;
  /** Where each field is in a row. */
  columns: { email: number; firstName: number; lastName: number; group: number | undefined };
}

/** The default format's name for each field, then Outlook's. Case, spaces and punctuation do not count. */
const COLUMN_NAMES = {
  email: ["email", "E-mail Address"],
  firstName: ["first_name"],
  lastName: ["last_name"],
  group: ["group", "Department"],
} as const;
type Field = keyof typeof COLUMN_NAMES;

const REQUIRED_FIELDS = ["email", "firstName", "lastName"] as const;
const DELIMITERS = [",", ";", "\t", "|"];
const MAX_LINES_TO_HEADER = 50;
const EXPECTED = 'Start the file with "email,first_name,last_name,group", or export it from Outlook.';

/** Finds the header, below any title or Excel `sep=` line, and with it the delimiter. */
export function findHeader(text: string): Header {
  let delimiters = DELIMITERS;
  let nearest: { line: number; missing: Field[] } | undefined;

  for (let line = nextLine(text); line && line.number <= MAX_LINES_TO_HEADER; line = nextLine(text, line)) {
    if (line.text.length > MAX_RECORD_LENGTH) break;
    const declared = /^"?sep=([^"])/i.exec(line.text)?.[1];
    if (declared) delimiters = [declared, ...DELIMITERS];

    for (const delimiter of delimiters) {
      const names = splitCells(line.text, delimiter)?.map(simplify) ?? [];
      const missing = REQUIRED_FIELDS.filter((field) => nameOf(field, names) === undefined);
      if (missing.length === 0) return headerOf(names, line.number, delimiter);
      if (missing.length < (nearest?.missing ?? REQUIRED_FIELDS).length) nearest = { line: line.number, missing };
    }
  }
  if (!nearest) throw invalidCsv(/\S/.test(text) ? `The file has no header. ${EXPECTED}` : "The file is empty.");
  const missing = nearest.missing.map((field) => COLUMN_NAMES[field][0]).join(" or ");
  throw invalidCsv(`The header on line ${nearest.line} has no ${missing} column. ${EXPECTED}`);
}

/** Files that were joined together repeat their header. */
export function repeatsHeader(cells: string[], { columns }: Header): boolean {
  return REQUIRED_FIELDS.every((field) => nameOf(field, [simplify(cells[columns[field]] ?? "")]) !== undefined);
}

function headerOf(names: string[], line: number, delimiter: string): Header {
  function columnOf(field: Field): number {
    const name = nameOf(field, names) ?? "";
    const column = names.indexOf(simplify(name));
    if (column === names.lastIndexOf(simplify(name))) return column;
    throw invalidCsv(`The header on line ${line} has two ${name} columns. Remove one.`);
  }
  const columns = {
    email: columnOf("email"),
    firstName: columnOf("firstName"),
    lastName: columnOf("lastName"),
    group: nameOf("group", names) === undefined ? undefined : columnOf("group"),
  };
  return { line, delimiter, width: names.length, columns };
}

function nameOf(field: Field, names: string[]): string | undefined {
  return COLUMN_NAMES[field].find((name) => names.includes(simplify(name)));
}

function simplify(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}
