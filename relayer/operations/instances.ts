import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { SECOND } from "../common/clock";
import { repeat, type Repeating } from "../common/repeat";
import type { ApprovalContext } from "../core/chain-context";
import type { Context } from "../core/context";

const CHECK_PAUSE = SECOND;
const RENEWAL = 10 * SECOND;
/** An instance that has been silent for this long is taken to be gone. */
export const INSTANCE_LIFETIME = 30 * SECOND;

export interface Instance {
  host: string;
  signer: string;
  /** The encryption keys that it holds. It seals with the first. */
  keyIds: string[];
}

export async function liveInstances({ db, clock }: Context): Promise<Instance[]> {
  const rows = await db.selectFrom("instances").selectAll().where("expiresAt", ">", clock()).orderBy("host").execute();
  return rows.map(({ host, signer, keyIds }) => ({ host, signer, keyIds: keyIds.split(",") }));
}

/** Keeps a row that says which keys this instance has, so that a rotation can wait until all have the new one. */
export async function announceInstance({ store, sealer, signer, clock, log }: ApprovalContext): Promise<Repeating> {
  const self = { id: randomUUID(), host: `${hostname()}:${process.pid}`, signer: signer.address };
  let announced = { keyIds: "", expiresAt: 0 };

  async function announce(): Promise<void> {
    const news = { keyIds: sealer.keyIds().join(","), expiresAt: clock() + INSTANCE_LIFETIME };
    if (news.keyIds === announced.keyIds && Math.abs(news.expiresAt - announced.expiresAt) < RENEWAL) return;
    await store.transaction((db) =>
      db
        .insertInto("instances")
        .values({ ...self, ...news })
        .onConflict((conflict) => conflict.column("id").doUpdateSet(news))
        .execute(),
    );
    announced = news;
  }

  await announce();
  const job = repeat("Announcing this instance", CHECK_PAUSE, log, announce);
  return {
    async stop() {
      await job.stop();
      // If the database is away, the row expires by itself.
      await store.transaction((db) => db.deleteFrom("instances").where("id", "=", self.id).execute()).catch(() => {});
    },
  };
}
