import type { Answer, Statement } from "./batch";
import type { Line } from "./connections";
import { sqlStateOf } from "./errors";

export type OnLine = <Result>(work: (line: Line) => Promise<Result>) => Promise<Result>;
export type Read = (statement: Statement) => Promise<Answer>;

/** The class of errors that one statement's parameters cause. */
const BAD_DATA = "22";

async function readAll(line: Line, statements: Statement[]): Promise<Answer[]> {
  return (await line.send([...line.prelude, ...statements])).slice(line.prelude.length);
}

export function readingAlone(onLine: OnLine): Read {
  return async (statement) => (await onLine((line) => readAll(line, [statement])))[0] as Answer;
}

/**
 * For quick reads outside a transaction. Those of one query that wait for a connection at the same time share it, and
 * one round trip. Nobody joins a group that has been sent, so each read sees all that was committed before it was asked.
 */
export function readingTogether(onLine: OnLine): Read {
  const gathering = new Map<string, { statements: Statement[]; answers: Promise<Answer[]> }>();

  function gather(sql: string): { statements: Statement[]; answers: Promise<Answer[]> } {
    const statements: Statement[] = [];
    const close = (): unknown => gathering.get(sql) === group && gathering.delete(sql);
    const answers = onLine((line) => (close(), readAll(line, statements))).finally(close);
    const group = { statements, answers };
    gathering.set(sql, group);
    return group;
  }

  return async (statement) => {
    const { statements, answers } = gathering.get(statement.sql) ?? gather(statement.sql);
    const place = statements.push(statement) - 1;
    try {
      return (await answers)[place] as Answer;
    } catch (error) {
      const mayBeAnothers = statements.length > 1 && sqlStateOf(error)?.startsWith(BAD_DATA);
      if (mayBeAnothers) return readingAlone(onLine)(statement);
      throw error;
    }
  };
}
