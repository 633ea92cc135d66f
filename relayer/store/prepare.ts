import type { Compilable, CompiledQuery, Insertable } from "kysely";
import { backendOf } from "./store";
import type { Db, Tables } from "./tables";

/** Stands for a parameter while a query is compiled. */
class Slot {
  constructor(readonly name: string) {}
}

interface Shape {
  kind: string;
  names: string[];
  query: CompiledQuery;
}

/**
 * For the queries that every approval runs, which cost more to build than to execute. Each is compiled once for a
 * database and a set of parameter names. So `build` gets stand-ins: it may bind them, but never look at them.
 */
export function prepare<Parameters extends object, Row>(
  build: (db: Db, parameters: Parameters) => Compilable<Row>,
): (db: Db, parameters: Parameters) => Promise<Row[]> {
  const shapes: Shape[] = [];
  return async (db, parameters) => {
    const { kind, execute, write } = backendOf(db);
    const values = parameters as Record<string, unknown>;
    const names = Object.keys(values).filter((name) => values[name] !== undefined);
    let query = shapes.find((shape) => shape.kind === kind && isSameList(shape.names, names))?.query;
    if (!query) {
      const slots = Object.fromEntries(names.map((name) => [name, new Slot(name)]));
      shapes.push({ kind, names, query: (query = build(db, slots as Parameters).compile()) });
    }
    const bound = query.parameters.map((value) => (value instanceof Slot ? values[value.name] : value));
    const statement = { sql: query.sql, parameters: bound };
    if (returnsRows(query)) return (await execute(statement)).rows as Row[];
    await write(statement);
    return [];
  };
}

function isSameList(one: string[], other: string[]): boolean {
  return one.length === other.length && one.every((name, index) => name === other[index]);
}

function returnsRows({ query }: CompiledQuery): boolean {
  const writes =
    query.kind === "InsertQueryNode" || query.kind === "UpdateQueryNode" || query.kind === "DeleteQueryNode";
  return !writes || query.returning !== undefined;
}

/** Inserts any number of rows in one query, which is prepared for the usual case of one. */
export function prepareInsert<Table extends keyof Tables>(
  table: Table,
): (db: Db, rows: Insertable<Tables[Table]>[]) => Promise<void> {
  const insert = (db: Db, rows: object) => db.insertInto(table).values(rows as never);
  const insertOne = prepare(insert);
  return async (db, rows) => {
    if (rows.length > 1) await insert(db, rows).execute();
    else if (rows[0]) await insertOne(db, rows[0]);
  };
}
