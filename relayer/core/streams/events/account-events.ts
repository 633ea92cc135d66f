import { SECOND } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import type { Stamps } from "../../../store/profile-tables";
import { updateAccount, type Account } from "../../accounts/account";
import { audit } from "../../audit";
import { changeEmail } from "../../changes/email";
import { withActor } from "../../factors/actor";
import { assertVerified } from "../../factors/authority";
import type { Caller, ProfileContext } from "../context";
import { checkField } from "../field-rules";
import { fieldRowsOf, readField, rethrowNamingClashes, systemStamps, writeField } from "../field-store";
import type { SystemStream } from "../system-streams";
import { noSuchEvent, presentStamps, type Event, type EventDraft } from "./event";
import { usageOf } from "./stored-events";

// An account field, or a figure of usage, is one event whose id is its stream's.

function eventOf({ id, type }: SystemStream, content: unknown, stamps: Stamps): Event {
  return { id, streamIds: [id], type, content, time: stamps.modifiedAt / SECOND, ...presentStamps(stamps) };
}

/** The events of those among `streams` that belong to the account's tree and have a value. */
export async function accountEvents(ctx: ProfileContext, account: Account, streams: SystemStream[]): Promise<Event[]> {
  const rows = await fieldRowsOf(ctx, [account.id]);
  const events: Event[] = [];
  for (const stream of streams) {
    const found = stream.kind === "field" && readField(ctx, account, rows, stream);
    if (found) events.push(eventOf(stream, found.value, found.stamps));
    if (stream.kind !== "usage") continue;
    // Events take no attachments.
    const figure = stream.key === "dbDocuments" ? rows.length + (await usageOf(ctx, account.id)).count : 0;
    events.push(eventOf(stream, figure, systemStamps(account)));
  }
  return events;
}

export async function setAccountEvent(
  ctx: ProfileContext,
  { session, ip }: Caller,
  field: SystemStream,
  draft: Partial<EventDraft>,
): Promise<Event> {
  assertOnlyContentChanges(field, draft);
  const { accountId } = session;
  const value = checkField(ctx, { ip, accountId }, field, draft.content);
  return withActor(ctx, session, async (tx, actor) => {
    assertVerified(actor);
    const { account } = actor;
    if (field.key === "email") await changeEmail(tx, actor, value as string, { olderSession: true });
    if (field.key === "language") await updateAccount(tx, account, { language: value as string });
    await writeField(tx, account, [field, value], session.id);
    await audit(tx, "field.changed", account, { field: field.key });
    const written = readField(tx, account, await fieldRowsOf(tx, [accountId]), field);
    if (!written) throw noSuchEvent();
    return eventOf(field, written.value, written.stamps);
  }).catch((error: unknown) => rethrowNamingClashes(ctx, error, { values: [[field, value]], accountId }));
}

/** A hidden field is not editable either, since the reply would show it. */
function assertOnlyContentChanges({ id, type, isEditable, isShown }: SystemStream, draft: Partial<EventDraft>): void {
  if (!isEditable || !isShown) throw new Refusal("conflict", `${id} cannot be changed.`);
  if (draft.streamIds?.some((other) => other !== id)) {
    throw new Refusal("conflict", `The event of ${id} cannot be in another stream.`, { field: "streamIds" });
  }
  if (draft.type !== undefined && draft.type !== type) {
    throw new Refusal("invalid_request", `type: must be ${type} in ${id}`, { field: "type" });
  }
  const extra = (["duration", "description", "clientData", "trashed"] as const).find((name) => draft[name]);
  if (extra) throw new Refusal("conflict", `The event of ${id} holds content only.`, { field: extra });
}
