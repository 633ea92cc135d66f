import { validate as isUuid, v7 as timeOrderedId } from "uuid";
import { SECOND } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import type { Session } from "../../accounts/sessions";
import type { Tx } from "../../context";
import { withActor } from "../../factors/actor";
import { assertVerified, readVerifiedActor } from "../../factors/authority";
import type { Caller, ProfileContext } from "../context";
import { toStorableJson } from "../storable-json";
import { setAccountEvent } from "./account-events";
import { noSuchEvent, type Event, type EventDraft } from "./event";
import { deleteRow, draftOf, findRow, saveEvent, type EventRow } from "./stored-events";

/** In a stream of the account's tree, this overwrites the stream's one event. */
export async function createEvent(ctx: ProfileContext, caller: Caller, draft: EventDraft): Promise<Event> {
  const { session } = caller;
  await readVerifiedActor(ctx, session);
  const field = draft.streamIds.map((id) => ctx.profile.streams.findInAccount(id)).find(Boolean);
  if (field) return setAccountEvent(ctx, caller, field, draft);
  checkStreams(ctx, draft.streamIds);
  checkContent(ctx, caller, draft);
  return withActor(ctx, session, (tx, actor) => {
    assertVerified(actor);
    return saveEvent(tx, authorship(session, timeOrderedId()), { ...draft, time: draft.time ?? tx.now / SECOND });
  });
}

export async function updateEvent(
  ctx: ProfileContext,
  caller: Caller,
  id: string,
  changes: Partial<EventDraft>,
): Promise<Event> {
  const { session } = caller;
  await readVerifiedActor(ctx, session);
  const field = ctx.profile.streams.findInAccount(id);
  if (field) return setAccountEvent(ctx, caller, field, changes);
  if (changes.streamIds) checkStreams(ctx, changes.streamIds);
  return withStoredEvent(ctx, session, id, (tx, row) => {
    const earlier = draftOf(row);
    const draft = { ...earlier, ...changes, time: changes.time ?? earlier.time };
    if (changes.clientData) draft.clientData = mergeClientData(earlier.clientData, changes.clientData);
    if ("type" in changes || "content" in changes) checkContent(ctx, caller, draft);
    return saveEvent(tx, authorship(session, id), draft, row);
  });
}

/** The first call moves the event to the trash and returns it. The second erases it. */
export async function deleteEvent(ctx: ProfileContext, session: Session, id: string): Promise<Event | undefined> {
  if (ctx.profile.streams.findInAccount(id)) throw new Refusal("conflict", `${id} cannot be deleted.`);
  return withStoredEvent(ctx, session, id, async (tx, row) => {
    if (!row.trashed) return saveEvent(tx, authorship(session, id), { ...draftOf(row), trashed: true }, row);
    await deleteRow(tx, row);
    return undefined;
  });
}

function withStoredEvent<Result>(
  ctx: ProfileContext,
  session: Session,
  id: string,
  work: (tx: Tx, row: EventRow) => Promise<Result>,
): Promise<Result> {
  return withActor(ctx, session, async (tx, actor) => {
    assertVerified(actor);
    const row = isUuid(id) && (await findRow(tx, session.accountId, id));
    if (!row) throw noSuchEvent();
    return work(tx, row);
  });
}

function authorship(session: Session, id: string): { id: string; accountId: string; by: string } {
  return { id, accountId: session.accountId, by: session.id };
}

/** Key by key, where null removes a key. */
function mergeClientData(earlier: EventDraft["clientData"], changes: object): EventDraft["clientData"] {
  return Object.fromEntries(Object.entries({ ...earlier, ...changes }).filter(([, value]) => value !== null));
}

function checkStreams({ profile: { streams } }: ProfileContext, ids: string[]): void {
  for (const id of ids) {
    if (streams.requireShown(id, "streamIds").kind === "other") continue;
    throw new Refusal("conflict", `An ordinary event cannot be in ${id}.`, { field: "streamIds" });
  }
}

function checkContent({ profile }: ProfileContext, { session, ip }: Caller, { type, content }: EventDraft): void {
  toStorableJson(content, "content");
  const { catalogue } = profile.eventTypes;
  const check = (): string | undefined => catalogue.faultIn(type, content);
  const fault = catalogue.mayBeSlow(type) ? profile.timer.run({ ip, accountId: session.accountId }, check) : check();
  if (fault !== undefined) throw new Refusal("invalid_request", `${type}: ${fault}`, { field: "content" });
}
