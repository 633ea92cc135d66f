import { FIELDS, type Header } from "./header";
import type { UsersCsv } from "./read-users-csv";
import type { CsvUser } from "./user-row";

/** What the reader assumed where a file is ambiguous, each as a sentence for whoever imports it. */
export interface Assumptions {
  encoding?: string;
  ignoredColumns?: string;
  signInName?: string;
  groupLists?: string;
  damage?: string;
}

export interface Column {
  name: string;
  field: (typeof FIELDS)[number] | null;
}

const MAX_COLUMNS_NAMED = 100;
/** The question marks of a save in too small a code page, or UTF-8 that was once read as Windows-1252. */
const DAMAGED = /\?|[Â-ÅÐÑ][\u0080-\u00bfŒœŠšŸŽž€‚„…†‡‰‹›™]/;

export function columnsOf({ names, columns }: Header): Column[] {
  return names.map((name, index) => ({ name, field: FIELDS.find((field) => columns[field] === index) ?? null }));
}

export function ignoredColumnsOf(header: Header): string[] {
  return columnsOf(header).flatMap(({ name, field }) => (field === null && name !== "" ? [name] : []));
}

/** The first of a user's values that would read otherwise in another code page. */
export function accentedValueOf({ firstName, lastName, group, moreGroups = [] }: Partial<CsvUser>): string | undefined {
  return [firstName, lastName, group, ...moreGroups].find((value) => /\P{ASCII}/u.test(value ?? "")) ?? undefined;
}

export function assumptionsOf(csv: UsersCsv): Assumptions {
  const { names, columns, usesSignInName } = csv.header;
  const listing = csv.rows.find(({ moreGroups }) => moreGroups);
  const damaged = csv.rows.find(({ firstName, lastName }) => DAMAGED.test(firstName) || DAMAGED.test(lastName));
  return {
    encoding: describeGuess(csv),
    ignoredColumns: describeIgnored(ignoredColumnsOf(csv.header)),
    signInName: usesSignInName ? `"${names[columns.email]}" is taken for the email address.` : undefined,
    groupLists: listing && `"${names[columns.group ?? 0]}" is read as a list of groups, as on line ${listing.line}.`,
    damage:
      damaged &&
      `Names such as "${damaged.firstName} ${damaged.lastName}" on line ${damaged.line} seem to have lost letters ` +
        "in a wrong encoding. They are taken as they stand.",
  };
}

export function warningsOf(assumptions: Assumptions): string[] {
  return Object.values(assumptions).filter((warning) => typeof warning === "string");
}

function describeGuess({ encoding, rows }: UsersCsv): string | undefined {
  if (encoding.source !== "guessed") return undefined;
  const row = rows.find(accentedValueOf);
  const example = row ? `, in which line ${row.line} has "${accentedValueOf(row)}"` : "";
  const mend = 'If that is wrong, give the encoding, or save the file as "CSV UTF-8".';
  return `The encoding is guessed to be ${encoding.name}${example}. ${mend}`;
}

function describeIgnored(names: string[]): string | undefined {
  if (names.length === 0) return undefined;
  const rest = names.length > MAX_COLUMNS_NAMED ? ` and ${names.length - MAX_COLUMNS_NAMED} more` : "";
  return `These columns are ignored: ${names.slice(0, MAX_COLUMNS_NAMED).join(", ")}${rest}.`;
}
