import type { Answer, Statement } from "./batch";
import { plain, type Line } from "./connections";

/**
 * A transaction that spends few round trips. `begin` travels with the first statement, statements that are asked for
 * together travel together, and a write whose answer nobody needs waits for the next trip, at the latest the commit's.
 */
export class Transaction {
  private waiting: Statement[];
  private nextTrip: Promise<Answer[]> | undefined;
  private lastTrip: Promise<unknown> = Promise.resolve();
  private begun = false;
  private ended = false;

  constructor(private readonly line: Line) {
    this.waiting = [...line.begin];
  }

  /** Returns its place in the next trip. */
  defer(statement: Statement): number {
    // The connection may be serving someone else by now.
    if (this.ended) throw new Error("A query came after its transaction's end");
    return this.waiting.push(statement) - 1;
  }

  async ask(statement: Statement): Promise<Answer> {
    const place = this.defer(statement);
    // After a failed trip, every later one fails with the same error and sends nothing, so nothing is committed.
    this.lastTrip = this.nextTrip ??= this.lastTrip.then(() => this.travel());
    return (await this.nextTrip)[place] as Answer;
  }

  async commit(): Promise<void> {
    const committing = this.ask(plain("commit"));
    this.ended = true;
    if ((await committing).tag !== "COMMIT") throw new Error("The server rolled the transaction back");
  }

  async rollBack(): Promise<void> {
    this.ended = true;
    await this.lastTrip.catch(() => undefined);
    if (this.begun && this.line.isUsable()) await this.line.send([plain("rollback")]).catch(() => undefined);
  }

  private travel(): Promise<Answer[]> {
    const statements = this.waiting;
    this.waiting = [];
    this.nextTrip = undefined;
    this.begun = true;
    return this.line.send(statements);
  }
}
