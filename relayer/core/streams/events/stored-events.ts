import type { Selectable } from "kysely";
import { Refusal } from "../../../common/errors";
import { flag, type Tables } from "../../../store/tables";
import type { Context, Tx } from "../../context";
import { toStorableJson } from "../storable-json";
import { presentStamps, type Event, type EventDraft, type EventFilter } from "./event";

// The ordinary events, which the operator's "other" streams hold.

export type EventRow = Selectable<Tables["events"]>;
type Reader = Pick<Context, "db">;

export function draftOf({ body, type, time, trashed }: EventRow): EventDraft & { time: number } {
  return { ...(JSON.parse(body) as Pick<EventDraft, "streamIds">), type, time, ...(trashed && { trashed: true }) };
}

export function presentRow(row: EventRow): Event {
  return { id: row.id, ...draftOf(row), ...presentStamps(row) };
}

export function findRow({ db }: Reader, accountId: string, id: string): Promise<EventRow | undefined> {
  return db.selectFrom("events").selectAll().where("accountId", "=", accountId).where("id", "=", id).executeTakeFirst();
}

export function findRows(
  { db }: Reader,
  accountId: string,
  { streamIds, types, fromTime, toTime, state }: EventFilter,
  { order, skip, limit }: { order: "asc" | "desc"; skip: number; limit: number },
): Promise<EventRow[]> {
  if (streamIds.length === 0) return Promise.resolve([]);
  let query = db
    .selectFrom("events")
    .selectAll()
    .where("accountId", "=", accountId)
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom("eventStreams")
          .select("eventId")
          .whereRef("eventId", "=", "events.id")
          .where("streamId", "in", streamIds),
      ),
    );
  // A type holds neither `%` nor `_`, so `like` compares it as it is.
  if (types) query = query.where((row) => row.or(types.map((type) => row("type", "like", type.replace("*", "%")))));
  if (fromTime !== undefined) query = query.where("time", ">=", fromTime);
  if (toTime !== undefined) query = query.where("time", "<=", toTime);
  if (state !== "all") query = query.where("trashed", "=", flag(state === "trashed"));
  return query.orderBy("time", order).orderBy("id", order).limit(limit).offset(skip).execute();
}

export async function usageOf({ db }: Reader, accountId: string): Promise<{ count: number; bytes: number }> {
  const { count, bytes } = await db
    .selectFrom("events")
    .select(({ fn }) => [fn.countAll().as("count"), fn.sum("bytes").as("bytes")])
    .where("accountId", "=", accountId)
    .executeTakeFirstOrThrow();
  return { count: Number(count), bytes: Number(bytes) };
}

/** Writes an event within the account's quota. `earlier` is its row until now, if it has one. */
export async function saveEvent(
  tx: Tx,
  { id, accountId, by }: { id: string; accountId: string; by: string },
  { type, time, trashed, ...rest }: EventDraft & { time: number },
  earlier?: EventRow,
): Promise<Event> {
  const body = toStorableJson(rest, "event");
  const row: EventRow = {
    ...(earlier ?? { id, accountId, createdAt: tx.now, createdBy: by }),
    type,
    time,
    trashed: flag(trashed),
    body,
    bytes: Buffer.byteLength(body),
    modifiedAt: tx.now,
    modifiedBy: by,
  };
  await assertRoom(tx, row, earlier);
  if (earlier) await deleteRow(tx, earlier);
  await tx.db.insertInto("events").values(row).execute();
  const links = rest.streamIds.map((streamId) => ({ eventId: id, streamId }));
  await tx.db.insertInto("eventStreams").values(links).execute();
  return presentRow(row);
}

export async function deleteRow(tx: Tx, { id }: EventRow): Promise<void> {
  await tx.db.deleteFrom("events").where("id", "=", id).execute();
}

/** A change that takes no more room always passes, so an account above a lowered limit can still tidy up. */
async function assertRoom(tx: Tx, row: EventRow, earlier: EventRow | undefined): Promise<void> {
  const growth = row.bytes - (earlier?.bytes ?? 0);
  if (growth <= 0) return;
  const { count, bytes } = await usageOf(tx, row.accountId);
  const { eventsPerAccount, eventBytesPerAccount } = tx.settings.limits;
  const full = (limit: string): Refusal =>
    new Refusal("conflict", `This account holds as much as limits.${limit} allows. Delete some events.`);
  if (!earlier && count >= eventsPerAccount) throw full("eventsPerAccount");
  if (bytes + growth > eventBytesPerAccount) throw full("eventBytesPerAccount");
}
