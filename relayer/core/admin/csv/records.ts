import { parse } from "csv-parse/sync";

/** Well above Outlook's full export with long notes, and small enough to parse in one turn of the event loop. */
export const MAX_RECORD_LENGTH = 100_000;
const MAX_SHOWN = 200;

export interface Line {
  /** From 1, as an editor counts. */
  number: number;
  text: string;
  /** Where the next line starts. */
  end: number;
}

/** The line after `previous`, or the first. Lines end in LF, CR or CRLF, in any mix. */
export function nextLine(text: string, previous?: Line): Line | undefined {
  const start = previous?.end ?? 0;
  if (start >= text.length) return undefined;
  const lineBreak = /\r\n?|\n/g;
  lineBreak.lastIndex = start;
  const found = lineBreak.exec(text);
  const end = found ? lineBreak.lastIndex : text.length;
  return { number: (previous?.number ?? 0) + 1, text: text.slice(start, found?.index), end };
}

/** A cell cut short, and with nothing that could steer a terminal or turn the text around it. */
export function printable(cell: string): string {
  return cell.slice(0, MAX_SHOWN).replace(/[\p{Cc}\p{Bidi_Control}]/gu, " ");
}

/** The cells of one record, or undefined if its quotes are misplaced. */
export function splitCells(record: string, delimiter: string): string[] | undefined {
  if (!record.includes('"')) return record.split(delimiter);
  try {
    return parse(record, { delimiter, record_delimiter: "\n", trim: true })[0];
  } catch {
    return undefined;
  }
}

export interface CsvRecord {
  /** Undefined if the quotes are misplaced. */
  cells: string[] | undefined;
  lastLine: Line;
}

/**
 * The record that starts on `first`. Records are cut out here, and not by the CSV parser, because to a parser a stray
 * quote opens a cell that runs on through the rows below. Here a cell spans lines only if it closes properly and holds
 * nothing that `looksLikeRow`; otherwise the first line alone is bad, and reading goes on with the next.
 */
export function readRecord(
  text: string,
  first: Line,
  delimiter: string,
  looksLikeRow: (line: string) => boolean,
): CsvRecord {
  if (!hasOddQuotes(first.text)) return { cells: splitCells(first.text, delimiter), lastLine: first };

  // The search ends at the next line that could start one, so no line is searched twice.
  let record = first.text;
  for (let line = nextLine(text, first); line; line = nextLine(text, line)) {
    record += `\n${line.text}`;
    if (record.length > MAX_RECORD_LENGTH) break;
    if (!hasOddQuotes(line.text)) continue;
    const cells = splitCells(record, delimiter);
    if (!cells || cells.some((cell) => cell.split("\n").slice(1).some(looksLikeRow))) break;
    return { cells, lastLine: line };
  }
  return { cells: undefined, lastLine: first };
}

export function hasOddQuotes(line: string): boolean {
  let isOdd = false;
  for (let at = line.indexOf('"'); at !== -1; at = line.indexOf('"', at + 1)) isOdd = !isOdd;
  return isOdd;
}
