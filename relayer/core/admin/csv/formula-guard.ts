/**
 * A spreadsheet runs a cell that starts with = + - or @, and an apostrophe in front makes it text. A cell may also
 * start after a semicolon, where that is the local separator. Apostrophes already there get one more, so that
 * `unguardFormula` gives back exactly what was guarded.
 */
const CELL_START = /(?<=^|[;\t\r\n])/.source;
const FORMULA_AHEAD = /(?=['" ]*[=+\-@＝＋－＠])/.source;
const FORMULA = new RegExp(CELL_START + FORMULA_AHEAD, "g");
const GUARD = new RegExp(`${CELL_START}'${FORMULA_AHEAD}`, "g");

export function guardFormula(value: string): string {
  return value.replace(FORMULA, "'");
}

export function unguardFormula(value: string): string {
  return value.replace(GUARD, "");
}
