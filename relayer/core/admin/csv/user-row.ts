import { isUtf8 } from "node:buffer";
import { emailAddress, plainText } from "../../../common/fields";
import { isGarbled, SAVE_AS_UTF8 } from "./decode-text";
import { unguardFormula } from "./formula-guard";
import type { Header } from "./header";
import { printable } from "./records";

export interface CsvUser {
  email: string;
  firstName: string;
  lastName: string;
  group: string | null;
  /** Where one cell lists several. */
  moreGroups?: string[];
}

export interface UserRow extends CsvUser {
  /** The line on which the row starts, as an editor counts. */
  line: number;
}

/** The address and names are whatever could be made out, cut short and safe to print. */
export interface BadRow extends Pick<UserRow, "line" | "email" | "firstName" | "lastName"> {
  problem: string;
}

const MAX_NAME_LENGTH = 200;
/** Bounds the statements of a batch, which take a parameter for each membership. */
const MAX_GROUPS = 30;

const name = plainText(MAX_NAME_LENGTH);

export function groupTitlesOf({ group, moreGroups = [] }: CsvUser): string[] {
  return group === null ? [] : [group, ...moreGroups];
}

/** The row's user, or else what is wrong with the row. */
export function userOf(cells: string[], header: Header, isGuessed: boolean): CsvUser | string {
  const { columns, names, delimiter } = header;
  if (!cells.slice(names.length).every(isBlank)) {
    return `The row has more cells than the header. Put quotes around a value that holds ${JSON.stringify(delimiter)}.`;
  }
  if (cells.length <= Math.max(columns.email, columns.firstName, columns.lastName)) {
    return `The row has only ${cells.length} of the header's ${names.length} cells.`;
  }
  const address = valueAt(cells, columns.email);
  const email = emailAddress.safeParse(address).data;
  if (email === undefined) return address === "" ? "The email address is missing." : "The email address is not valid.";

  const firstName = valueAt(cells, columns.firstName);
  const lastName = valueAt(cells, columns.lastName);
  const titles = titlesIn(valueAt(cells, columns.group), header);
  if (titles.length > MAX_GROUPS) return `The row lists over ${MAX_GROUPS} groups. Give the user a second row.`;
  // A group may well be called "€ Accounts", so only the names can show that the code page was guessed wrong.
  const problem =
    problemWith("first name", firstName, isGuessed) ??
    problemWith("last name", lastName, isGuessed) ??
    titles.map((title) => problemWith("group", title, false)).find(Boolean);
  const user = { email, firstName, lastName, group: titles[0] ?? null };
  return problem ?? (titles.length > 1 ? Object.assign(user, { moreGroups: titles.slice(1) }) : user);
}

/** Commas part a list only if nothing else does, since a title may hold one. */
function titlesIn(cell: string, { listsGroups }: Header): string[] {
  const titles = listsGroups ? cell.split(/[;|\n]/.test(cell) ? /[;|\n]/ : ",") : [cell];
  return titles.map((title) => title.trim()).filter((title) => title !== "");
}

function problemWith(label: string, value: string, isGuessed: boolean): string | undefined {
  if (isGarbled(value, isGuessed)) return `The ${label} has letters in an unknown encoding. ${SAVE_AS_UTF8}`;
  if (value === "" || name.safeParse(value).success) return undefined;
  return `The ${label} must be one line of plain text, of at most ${MAX_NAME_LENGTH} characters.`;
}

export function badRow(line: number, problem: string, cells: string[], { columns }: Header): BadRow {
  const show = (column: number): string => printable(valueAt(cells, column));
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
  return fromHex(unguardFormula(cell.trim())).normalize("NFC");
}

/** Active Directory's csvde writes a value that is not ASCII as `X'4ac3b67267'`. */
function fromHex(value: string): string {
  const hex = /^X'((?:[\da-f]{2})+)'$/.exec(value)?.[1];
  const bytes = hex === undefined ? undefined : Buffer.from(hex, "hex");
  return bytes && isUtf8(bytes) ? bytes.toString() : value;
}

/** Ctrl-Z is how old Windows tools end a file. */
export function isBlank(cell: string): boolean {
  return cell.trim() === "" || cell === "\x1a";
}
