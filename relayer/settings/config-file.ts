import { readFileSync } from "node:fs";
import { isAlias, isMap, isNode, isScalar, isSeq, parseDocument, visit, type Document, type ErrorCode } from "yaml";
import { messageOf, SetupError } from "../common/errors";
import { unicodeText } from "../common/unicode-text";

/** Web pages and word processors put these where a space was, and YAML takes them for letters. */
const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000]/;
/** Where one is meant as YAML's own space: in the indentation, after a list's dash, or around a key's colon. */
const STRUCTURAL_ODD_SPACE = new RegExp(`^[ \\t]*(-|(- +)?[\\w.-]+:?)?${ODD_SPACE.source}`);

const QUOTE_IT = "Put the value in single quotes.";
const INDENT_OR_QUOTE = 'Indent the keys of one section alike, and put a value that holds ": " in quotes.';

/** The parser's own messages may quote the file, which holds secrets. */
const MENDS: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: "A tab indents the line. Use spaces.",
  DUPLICATE_KEY: "This key is there twice. Join the two, or remove one.",
  MULTIPLE_DOCS: "A second document starts here. Remove the --- line, or give a second file with --config.",
  BAD_DQ_ESCAPE: `Between double quotes a backslash starts an escape. ${QUOTE_IT}`,
  BAD_SCALAR_START: `A value starts with a character that YAML reserves. ${QUOTE_IT}`,
  TAG_RESOLVE_FAILED: `A value that starts with ! is a tag. ${QUOTE_IT} For a variable, write \${NAME}.`,
  BAD_INDENT: "Indent the keys of one section alike, and close each [ and {.",
  BLOCK_AS_IMPLICIT_KEY: INDENT_OR_QUOTE,
  MULTILINE_IMPLICIT_KEY: "A key needs a colon and then a space. Indent the keys of one section alike.",
  MISSING_CHAR: "Close each quote and bracket, and put a space after each colon. Inside { } or [ ], quote ${NAME}.",
};
const OTHER_MEND = "Check the indentation, and put a value that has signs such as * { [ > or : in single quotes.";

/** One YAML file of settings, which can say where in it a setting stands. */
export class ConfigFile {
  readonly document: Document;
  private readonly text: string;

  constructor(readonly name: string) {
    this.text = unicodeText(readBytes(name), name).replace(/\r(?!\n)/g, "\n");
    this.document = parseDocument(this.text, {
      merge: true,
      // An unquoted address or key would otherwise be read as a number, and lose digits.
      customTags: (tags) => tags.filter((tag) => typeof tag === "string" || tag.format !== "HEX"),
    });
    const { errors, warnings } = this.document;
    const error = errors[0] ?? warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
    if (error) throw this.invalid(error.pos[0], MENDS[error.code] ?? OTHER_MEND);
    visit(this.document, {
      Alias: (_key, alias) => {
        if (alias.resolve(this.document)) return;
        throw this.invalid(alias.range?.[0] ?? 0, `A value that starts with * refers to an anchor. ${QUOTE_IT}`);
      },
    });
  }

  contents(): unknown {
    try {
      return this.document.toJS();
    } catch (error) {
      throw new SetupError(`${this.name} is not valid YAML: ${messageOf(error)}`);
    }
  }

  /** The file and line of a setting, if this file gives it. */
  placeOf(path: readonly PropertyKey[]): string | undefined {
    let node: unknown = this.document.contents;
    let start: unknown;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      start = pair?.key ?? node;
    }
    return isNode(start) && start.range ? `${this.name}, line ${this.lineAt(start.range[0])}` : undefined;
  }

  /** Causes that nobody can see in an editor. */
  invisibleFaults(): string[] {
    return this.text.split("\n").flatMap((line, index) => {
      const fault = `${this.name}, line ${index + 1} has a no-break or other unusual space. Type a plain one instead.`;
      return STRUCTURAL_ODD_SPACE.test(line) ? [fault] : [];
    });
  }

  /** Values that are legal YAML, but seldom what was meant. */
  doubts(): string[] {
    const doubts: string[] = [];
    visit(this.document, {
      Scalar: (_key, { type, value, range }) => {
        if (type !== "PLAIN" || typeof value !== "string") return;
        const place = `${this.name}, line ${this.lineAt(range?.[0] ?? 0)}`;
        if (/^[“„‘].*[”“’]$/.test(value)) doubts.push(`${place}: curly quotes are part of the value. Use " or '`);
        if (ODD_SPACE.test(`${value[0]}${value.at(-1)}`)) doubts.push(`${place}: an unusual space is part of the text`);
      },
    });
    return doubts;
  }

  private lineAt(offset: number): number {
    return this.text.slice(0, Math.min(offset, this.text.trimEnd().length)).split("\n").length;
  }

  private invalid(offset: number, mend: string): SetupError {
    const [fault = `Line ${this.lineAt(offset)}: ${mend}`] = this.invisibleFaults();
    return new SetupError(`${this.name} is not valid YAML. ${fault.replace(`${this.name}, line`, "Line")}`);
  }
}

function readBytes(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new SetupError(
      `Cannot read ${file}: ${missing ? "no such file. `only2fa init` writes one." : messageOf(error)}`,
    );
  }
}
