import { DAY } from "../../common/clock";
import type { Tx } from "../context";
import type { Account } from "./account";
import { notify } from "./notices/notify";
import type { Session } from "./sessions";

const MEMORY = 90 * DAY;
/** Forgetting a place only causes one more notice. */
const MAX_PLACES = 50;

/** Where a sign-in comes from. */
export interface Place {
  ip?: string;
  /** What stays the same while a subscriber's address changes. */
  network: string;
  /** The browser or app. */
  agent: string;
}

/** Call before the sign-in is recorded on the account, whose very first one is no news. */
export async function notePlace(tx: Tx, account: Account, session: Session, place?: Place): Promise<void> {
  const { id: accountId, lastUsedAt, enrolledAt } = account;
  const placeHash = tx.hash("place", JSON.stringify([accountId, place?.network, place?.agent ?? session.client]));
  const expiresAt = tx.now + MEMORY;
  const [known] = await Promise.all([
    tx.db.selectFrom("places").selectAll().where("accountId", "=", accountId).orderBy("expiresAt", "desc").execute(),
    tx.db
      .insertInto("sessionOrigins")
      .values({ sessionId: session.id, ip: place?.ip ?? null, placeHash })
      .execute(),
  ]);
  await tx.db
    .insertInto("places")
    .values({ accountId, placeHash, expiresAt })
    .onConflict((conflict) => conflict.columns(["accountId", "placeHash"]).doUpdateSet({ expiresAt }))
    .execute();
  if (known.some((one) => one.placeHash === placeHash && one.expiresAt > tx.now)) return;

  const surplus = known.map((one) => one.placeHash).slice(MAX_PLACES - 1);
  if (surplus.length > 0) {
    await tx.db.deleteFrom("places").where("accountId", "=", accountId).where("placeHash", "in", surplus).execute();
  }
  if (lastUsedAt === null && enrolledAt === null) return;
  await notify(tx, account, "session.new_place", { method: session.method, ip: place?.ip });
}

/** So that the owner hears of it if someone whom she has thrown out comes back. */
export async function forgetOtherPlaces({ db }: Tx, kept: Session): Promise<void> {
  const own = db.selectFrom("sessionOrigins").select("placeHash").where("sessionId", "=", kept.id);
  await db.deleteFrom("places").where("accountId", "=", kept.accountId).where("placeHash", "not in", own).execute();
}
