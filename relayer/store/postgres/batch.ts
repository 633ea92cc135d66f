import { types, type Connection, type FieldDef, type Submittable } from "pg";
import { rowMaker } from "../row-maker";

export interface Statement {
  sql: string;
  parameters: readonly unknown[];
  /** Under which the server keeps its plan. Without one, it is planned each time. */
  name?: string | undefined;
}

export interface Answer {
  rows: unknown[];
  /** Such as `UPDATE 1` or `COMMIT`. */
  tag: string;
}

type Parser = (text: string) => unknown;
type RowReader = (texts: (string | null)[]) => unknown;

/** The statements that one connection's server has planned, each with the reader of its rows if it returns any. */
export type Planned = Map<string, RowReader | undefined>;

function parserOf({ dataTypeID }: FieldDef): Parser {
  // Every bigint column holds a time, a count or an id below 2^53.
  return dataTypeID === types.builtins.INT8 ? Number : (types.getTypeParser(dataTypeID) as Parser);
}

function rowReader(fields: FieldDef[]): RowReader {
  const parsers = fields.map(parserOf);
  const makeRow = rowMaker(fields.map(({ name }) => name));
  return (texts) => makeRow(texts.map((text, index) => (text === null ? null : parsers[index]?.(text))));
}

function asText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (typeof value === "object") throw new TypeError("A parameter must be text or a number, as on SQLite");
  return String(value);
}

/**
 * Several statements in one round trip, as node-postgres takes a custom query. The server runs them in order, each
 * seeing what is committed by its turn, and skips the rest after one that fails.
 */
export class Batch implements Submittable {
  private readonly values: (string | null)[][];
  private readonly answers: Answer[] = [];
  private rows: unknown[] = [];
  private readRow: RowReader | undefined;

  constructor(
    private readonly statements: Statement[],
    private readonly planned: Planned,
    private readonly settle: (outcome: Answer[] | Error) => void,
  ) {
    this.values = statements.map(({ parameters }) => parameters.map(asText));
  }

  submit(connection: Connection): void {
    connection.stream.cork();
    for (const [index, { sql, name = "" }] of this.statements.entries()) {
      const known = this.planned.has(name);
      // A batch that failed may have left the name in use.
      if (name && !known) connection.close({ type: "S", name }, true);
      if (!known) connection.parse({ name, text: sql, types: [] }, true);
      connection.bind({ statement: name, values: this.values[index] }, true);
      if (!known) connection.describe({ type: "P", name: "" }, true);
      connection.execute({}, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: FieldDef[] }): void {
    this.readRow = rowReader(fields);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.readRow ??= this.planned.get(this.currentName());
    this.rows.push(this.readRow?.(fields));
  }

  handleCommandComplete({ text }: { text: string }): void {
    const name = this.currentName();
    if (name && !this.planned.has(name)) this.planned.set(name, this.readRow);
    this.answers.push({ rows: this.rows, tag: text });
    this.rows = [];
    this.readRow = undefined;
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: "" });
  }

  handleError(error: Error): void {
    this.settle(error);
  }

  handleReadyForQuery(): void {
    this.settle(this.answers);
  }

  private currentName(): string {
    return this.statements[this.answers.length]?.name ?? "";
  }
}
