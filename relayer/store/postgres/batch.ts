import { types, type Connection, type FieldDef, type Submittable } from "pg";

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

type Column = [name: string, parse: (text: string) => unknown];

/** The statements that one connection's server has planned, with the columns that each returns. */
export type Planned = Map<string, Column[]>;

function columnOf({ name, dataTypeID }: FieldDef): Column {
  // Every bigint column holds a time, a count or an id below 2^53.
  return [name, dataTypeID === types.builtins.INT8 ? Number : (types.getTypeParser(dataTypeID) as Column[1])];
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
  private columns: Column[] | undefined;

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
    this.columns = fields.map(columnOf);
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Record<string, unknown> = {};
    (this.columns ??= this.planned.get(this.currentName()))?.forEach(([name, parse], index) => {
      const text = fields[index] ?? null;
      row[name] = text === null ? null : parse(text);
    });
    this.rows.push(row);
  }

  handleCommandComplete({ text }: { text: string }): void {
    const name = this.currentName();
    if (name && !this.planned.has(name)) this.planned.set(name, this.columns ?? []);
    this.answers.push({ rows: this.rows, tag: text });
    this.rows = [];
    this.columns = undefined;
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
