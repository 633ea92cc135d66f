import { validate as isUuid } from "uuid";
import { Refusal } from "../../../common/errors";
import type { Session } from "../../accounts/sessions";
import { readVerifiedActor } from "../../factors/authority";
import type { ProfileContext } from "../context";
import { withDescendants } from "../system-streams";
import { accountEvents } from "./account-events";
import { noSuchEvent, type Event, type EventFilter } from "./event";
import { findRow, findRows, presentRow } from "./stored-events";

export interface EventQuery extends Omit<EventFilter, "streamIds"> {
  /** Each stands for itself and all below it. Default: every stream. */
  streams?: string[];
  skip: number;
  limit: number;
  sortAscending: boolean;
}

/** The account's fields and its ordinary events, as one list by time. */
export async function listEvents(ctx: ProfileContext, session: Session, query: EventQuery): Promise<Event[]> {
  const { account } = await readVerifiedActor(ctx, session);
  const { skip, limit, sortAscending } = query;
  const { eventsPerPage } = ctx.settings.limits;
  if (limit > eventsPerPage) {
    const message = `limit: must be at most ${eventsPerPage} (limits.eventsPerPage)`;
    throw new Refusal("invalid_request", message, { field: "limit" });
  }
  const { streams } = ctx.profile;
  const roots = query.streams?.map((id) => streams.requireShown(id, "streams"));
  const wanted = roots ? withDescendants(roots) : streams.shown;
  const shown = streams.shown.filter((stream) => wanted.includes(stream));
  const filter = { ...query, streamIds: shown.filter(({ kind }) => kind === "other").map(({ id }) => id) };

  const fields = (await accountEvents(ctx, account, shown)).filter((event) => passes(event, filter));
  // However the fields fall among the rows, this many rows come before the page.
  const skippedRows = Math.max(0, skip - fields.length);
  const order = sortAscending ? "asc" : "desc";
  const rows = await findRows(ctx, account.id, filter, { order, skip: skippedRows, limit: limit + fields.length });
  const events = [...fields, ...rows.map(presentRow)].sort(byTime);
  return (sortAscending ? events : events.reverse()).slice(skip - skippedRows, skip - skippedRows + limit);
}

export async function readEvent(ctx: ProfileContext, session: Session, id: string): Promise<Event> {
  const { account } = await readVerifiedActor(ctx, session);
  const stream = ctx.profile.streams.findShown(id);
  const row = isUuid(id) ? await findRow(ctx, account.id, id) : undefined;
  const event = stream ? (await accountEvents(ctx, account, [stream]))[0] : row && presentRow(row);
  if (!event) throw noSuchEvent();
  return event;
}

function passes({ type, time }: Event, { types, fromTime = time, toTime = time, state }: EventFilter): boolean {
  const hasType = types?.some((wanted) => wanted === type || wanted === type.replace(/\/.*/, "/*")) ?? true;
  return hasType && fromTime <= time && time <= toTime && state !== "trashed";
}

function byTime(one: Event, other: Event): number {
  return one.time - other.time || (one.id < other.id ? -1 : 1);
}
