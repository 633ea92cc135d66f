import { DatabaseError, Pool, type PoolClient } from "pg";
import { Batch, type Answer, type Planned, type Statement } from "./batch";
import { CANCELLED, sqlStateOf, STALE_PLAN, translate } from "./errors";

const NAMED_STATEMENTS = 300;
/** For a long `in` list, a kept plan from when the table was small would scan it whole, however large it has grown. */
const MAX_NAMED_PARAMETERS = 32;
/** The server is given the time to cancel a statement itself, since one that is only abandoned keeps running. */
const CANCEL_MARGIN = 500;
/** With the second, an instance that vanishes cannot keep an account's row locked. */
const TIMEOUTS = ["statement_timeout", "idle_in_transaction_session_timeout"];

export function plain(sql: string): Statement {
  return { sql, parameters: [] };
}

/** One connection, borrowed from the pool. */
export interface Line {
  /** One round trip. */
  send(statements: Statement[]): Promise<Answer[]>;
  /** What opens a transaction on it. */
  begin: Statement[];
  /** What must precede a statement outside a transaction. */
  prelude: Statement[];
  isUsable(): boolean;
  release(): void;
}

/** The pool, whether it reaches PostgreSQL itself or a pooler such as PgBouncer. */
export class Connections {
  private readonly pool: Pool;
  private readonly lines = new WeakMap<PoolClient, Line>();
  private readonly names = new Map<string, string>();
  private namesGiven = 0;

  constructor(
    url: string,
    size: number,
    private readonly timeout: number,
  ) {
    // No setting goes in the start-up message, where a pooler would refuse it.
    this.pool = new Pool({ connectionString: url, max: size, keepAlive: true, connectionTimeoutMillis: timeout });
    // A lost connection fails its next query; without listeners it would end the process.
    this.pool.on("error", () => undefined).on("connect", (client) => client.on("error", () => undefined));
  }

  async borrow(): Promise<Line> {
    const client = await this.pool.connect().catch((error: unknown) => Promise.reject(translate(error)));
    try {
      return this.lines.get(client) ?? (await this.setUp(client));
    } catch (error) {
      client.release(true);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  /**
   * A pooler may give each transaction another server connection, so neither plans nor settings can be kept there. It
   * shows by the process id that it announces, which is not the server's.
   */
  private async setUp(client: PoolClient): Promise<Line> {
    const planned: Planned = new Map();
    let usable = true;
    const exchange = (statements: Statement[]): Promise<Answer[]> =>
      this.exchange(client, statements, planned, () => (usable = false));
    const [server] = await exchange([plain("select pg_backend_pid() as pid")]);
    const direct = (server?.rows[0] as { pid: number }).pid === (client as { processID?: number }).processID;
    const set = (scope: string): Statement[] => TIMEOUTS.map((name) => plain(`set ${scope} ${name} = ${this.timeout}`));
    if (direct) await exchange(set("session"));
    const line: Line = {
      send: (statements) => exchange(direct ? statements.map((statement) => this.named(statement)) : statements),
      begin: [plain("begin isolation level read committed"), ...(direct ? [] : set("local"))],
      prelude: direct ? [] : [plain(`select set_config('statement_timeout', '${this.timeout}', true)`)],
      isUsable: () => usable,
      release: () => client.release(!usable),
    };
    this.lines.set(client, line);
    return line;
  }

  private exchange(client: PoolClient, statements: Statement[], planned: Planned, lose: () => void): Promise<Answer[]> {
    return new Promise((resolve, reject) => {
      const batch = new Batch(statements, planned, (outcome) => settle(outcome));
      const watchdog = setTimeout(() => settle(new Error("The database did not answer")), this.timeout + CANCEL_MARGIN);
      const settle = (outcome: Answer[] | Error): void => {
        clearTimeout(watchdog);
        if (Array.isArray(outcome)) return resolve(outcome);
        if (breaksConnection(outcome)) lose();
        // New names make every connection plan afresh.
        if (sqlStateOf(outcome) === STALE_PLAN) this.names.clear();
        reject(translate(outcome));
      };
      client.query(batch);
    });
  }

  private named({ sql, parameters }: Statement): Statement {
    let name = this.names.get(sql);
    const recurs = parameters.length > 0 ? parameters.length <= MAX_NAMED_PARAMETERS : /^(begin|commit)/.test(sql);
    if (!name && recurs && this.names.size < NAMED_STATEMENTS) {
      this.names.set(sql, (name = `only2fa_${this.namesGiven++}`));
    }
    return { sql, parameters, name };
  }
}

/** After an outage or a failover, a new connection may reach a healthier server. */
function breaksConnection(error: Error): boolean {
  if (!(error instanceof DatabaseError)) return true;
  const code = error.code ?? "";
  return /^(08|25|28|3D|53|57|58)/.test(code) && code !== CANCELLED;
}
