import { randomInt } from "node:crypto";
import { Refusal } from "../common/errors";
import type { Store } from "./store";

const RUN_BITS = 16n;
const RUN_LENGTH = 2 ** Number(RUN_BITS);

/**
 * Hands out one chain's nonces in consecutive runs, so that 256 approvals share a storage word. A run starts at a random
 * 48-bit prefix that is reserved in the store before use: no other instance, and no restart, can repeat it.
 */
export class Nonces {
  /** The run in use, then a spare, so that no transaction has to wait for a reservation. */
  private readonly runs: bigint[] = [];
  private used = 0;
  private reserving: Promise<void> | undefined;

  constructor(private readonly store: Store) {}

  /** Call before the transaction that takes nonces. */
  async prepare(): Promise<void> {
    while (this.runs.length < 2) await (this.reserving ??= this.reserve().finally(() => (this.reserving = undefined)));
  }

  take(): bigint {
    const [prefix] = this.runs;
    if (prefix === undefined) throw new Refusal("rate_limited", "The relayer is busy.", { retryAfterSeconds: 1 });
    const nonce = (prefix << RUN_BITS) + BigInt(this.used++);
    if (this.used === RUN_LENGTH) {
      this.runs.shift();
      this.used = 0;
    }
    return nonce;
  }

  private async reserve(): Promise<void> {
    const reserved = await this.store.transaction((db) =>
      db
        .insertInto("nonceRuns")
        .values({ prefix: randomInt(1, 2 ** 48) })
        .onConflict((conflict) => conflict.doNothing())
        .returning("prefix")
        .executeTakeFirst(),
    );
    if (reserved) this.runs.push(BigInt(reserved.prefix));
  }
}
