import { closeSync, mkdirSync, openSync } from "node:fs";
import { dirname } from "node:path";
import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import Database from "better-sqlite3";
import { SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler, type QueryResult } from "kysely";
import { rowMaker } from "./row-maker";
import { duplicateValue, kyselyOver, storeUnavailable, type Execute, type Store, type StoreDialect } from "./store";
import type { Db } from "./tables";

const CACHED_STATEMENTS = 500;
const MAX_GROUP = 256;
const BUSY_PAUSE = 2;
/** Each checkpoint stalls the process for two flushes, and writes a page once however often it has changed. */
const CHECKPOINT_PAGES = 8000;
/** Enough for the inner pages of the indexes. The operating system caches the rest, outside this process. */
const CACHE_KIB = { writer: 8000, reader: 1000 };

const dialect: StoreDialect = {
  kind: "sqlite",
  createAdapter: () => new SqliteAdapter(),
  createIntrospector: (db) => new SqliteIntrospector(db),
  createQueryCompiler: () => new SqliteQueryCompiler(),
};

interface Job {
  work(db: Db): Promise<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

function codeOf(error: unknown): string {
  return error instanceof Database.SqliteError ? error.code : "";
}

function translate(error: unknown): unknown {
  if (/^SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY)/.test(codeOf(error))) return duplicateValue(error);
  if (/^SQLITE_(BUSY|LOCKED|FULL|IOERR|CANTOPEN|READONLY|CORRUPT)/.test(codeOf(error))) return storeUnavailable(error);
  return error;
}

type Run = (parameters: readonly unknown[]) => QueryResult<unknown>;

function runnerOf(statement: Database.Statement): Run {
  if (!statement.reader) {
    return (parameters) => ({ rows: [], numAffectedRows: BigInt(statement.run(parameters).changes) });
  }
  // The driver's own rows cost half as much again as the query.
  statement.raw();
  let [width, makeRow] = [0, rowMaker([])];
  return (parameters) => {
    const lists = statement.all(parameters) as unknown[][];
    // Also when a newer instance has added a column.
    if (lists[0] && lists[0].length !== width) {
      [width, makeRow] = [lists[0].length, rowMaker(statement.columns().map(({ name }) => name))];
    }
    return { rows: lists.map(makeRow) };
  };
}

function executorFor(connection: Database.Database): Execute {
  const statements = new Map<string, Run>();
  return ({ sql, parameters }) => {
    if (!connection.open) throw storeUnavailable(new Error("The store is closed"));
    try {
      let run = statements.get(sql);
      if (!run) {
        if (statements.size >= CACHED_STATEMENTS) statements.clear();
        statements.set(sql, (run = runnerOf(connection.prepare(sql))));
      }
      return run(parameters);
    } catch (error) {
      throw translate(error);
    }
  };
}

/**
 * Group commit: the transactions that arrive in one turn of the event loop run one after another, each in a savepoint,
 * and share one commit and so one disk flush. None is answered before that flush.
 */
class GroupCommitter {
  private readonly db: Db;
  private readonly control: Record<"begin" | "save" | "undo" | "release" | "commit", Database.Statement>;
  private readonly queue: Job[] = [];
  private draining: Promise<void> | undefined;

  constructor(
    private readonly connection: Database.Database,
    private readonly timeout: number,
  ) {
    this.db = kyselyOver(dialect, executorFor(connection));
    this.control = {
      begin: connection.prepare("begin immediate"),
      save: connection.prepare("savepoint job"),
      undo: connection.prepare("rollback to job"),
      release: connection.prepare("release job"),
      commit: connection.prepare("commit"),
    };
  }

  submit<Result>(work: (db: Db) => Promise<Result>): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      this.queue.push({ work, resolve, reject });
      this.draining ??= this.drain();
    });
  }

  async idle(): Promise<void> {
    await this.draining;
  }

  private async drain(): Promise<void> {
    do {
      await nextTurn();
      await this.commitGroup(this.queue.splice(0, MAX_GROUP));
    } while (this.queue.length > 0);
    this.draining = undefined;
  }

  private async commitGroup(jobs: Job[]): Promise<void> {
    try {
      await this.begin();
      const answers: (() => void)[] = [];
      for (const job of jobs) answers.push(await this.runInSavepoint(job));
      this.control.commit.run();
      for (const answer of answers) answer();
    } catch (error) {
      if (this.connection.inTransaction) this.connection.exec("rollback");
      for (const job of jobs) job.reject(storeUnavailable(error));
    }
  }

  /** Waits for another process's write without blocking this one's event loop. */
  private async begin(): Promise<void> {
    const giveUpAt = performance.now() + this.timeout;
    for (;;) {
      try {
        this.control.begin.run();
        return;
      } catch (error) {
        if (!codeOf(error).startsWith("SQLITE_BUSY") || performance.now() > giveUpAt) throw error;
        await pause(BUSY_PAUSE);
      }
    }
  }

  private async runInSavepoint(job: Job): Promise<() => void> {
    this.control.save.run();
    try {
      const result = await job.work(this.db);
      return () => job.resolve(result);
    } catch (error) {
      this.control.undo.run();
      return () => job.reject(error);
    } finally {
      this.control.release.run();
    }
  }
}

export function openSqlite(file: string, timeout: number): Store {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  createPrivateFile(file);
  const writer = new Database(file, { timeout });
  writer.pragma("journal_mode = WAL");
  writer.pragma("synchronous = FULL");
  writer.pragma("fullfsync = ON");
  writer.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
  writer.pragma("foreign_keys = ON");
  writer.pragma("temp_store = MEMORY");
  writer.pragma("busy_timeout = 0");
  writer.pragma(`cache_size = -${CACHE_KIB.writer}`);
  const reader = new Database(file, { readonly: true, timeout });
  reader.pragma(`cache_size = -${CACHE_KIB.reader}`);
  const committer = new GroupCommitter(writer, timeout);
  const [onReader, onWriter] = [executorFor(reader), executorFor(writer)];
  // Between transactions the writer too sees committed data only. Its cache outlives a commit; the reader's does not.
  const lookUp: Execute = (query) =>
    (!writer.inTransaction && query.sql.startsWith("select") ? onWriter : onReader)(query);
  return {
    kind: "sqlite",
    db: kyselyOver(dialect, onReader, { execute: lookUp }),
    transaction: (work) => committer.submit(work),
    async close() {
      await committer.idle();
      reader.close();
      writer.close();
    },
  };
}

/** A bare connection, for work on a file as a whole. What `work` has not committed is rolled back. */
export async function withSqliteFile<Result>(
  file: string,
  options: Database.Options,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  const connection = new Database(file, options);
  try {
    return await work(kyselyOver(dialect, executorFor(connection)));
  } finally {
    connection.close();
  }
}

/** Only a new file is opened here: closing any descriptor of a file drops the process's SQLite locks on it. */
function createPrivateFile(file: string): void {
  try {
    closeSync(openSync(file, "wx", 0o600));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}
