import { Refusal } from "../../common/errors";
import { parse } from "../../common/parse";
import { logOut } from "../../core/accounts/sessions";
import { readVerifiedActor } from "../../core/factors/authority";
import type { Caller } from "../../core/streams/context";
import { listEvents, readEvent } from "../../core/streams/events/read-events";
import { createEvent, deleteEvent, updateEvent } from "../../core/streams/events/write-events";
import type { Services } from "../../services";
import type { Visit } from "./credentials";
import { eventsQuery, eventUpdate, idParams, newEvent, streamsQuery } from "./params";
import { changeOwnPassword, requestReset, resetPassword } from "./password-methods";

export interface Access extends Caller, Visit {
  token: string;
}

type Method = (services: Services, access: Access, params: unknown) => Promise<object>;

/** What a personal token can call, by a route or in a batch. */
export const METHODS = {
  async getAccessInfo(services, { session, token }) {
    const { account } = await readVerifiedActor(services, session);
    return {
      id: session.id,
      token,
      type: "personal",
      name: session.client ?? "",
      user: { username: account.username },
    };
  },

  /** The client's `revoke`. A token knows no access but itself. */
  async "accesses.delete"(services, { session }, params) {
    const { id } = parse(idParams, params);
    if (id !== session.id) throw new Refusal("not_found", "There is no such access.");
    await logOut(services, session);
    return { accessDeletion: { id } };
  },

  "account.changePassword": changeOwnPassword,
  "account.requestPasswordReset": requestReset,
  "account.resetPassword": resetPassword,

  async "streams.get"(services, { session }, params) {
    await readVerifiedActor(services, session);
    const { parentId } = parse(streamsQuery, params);
    const { streams } = services.profile;
    return { streams: streams.tree(parentId ? streams.requireShown(parentId, "parentId") : undefined) };
  },

  async "events.get"(services, { session }, params) {
    return { events: await listEvents(services, session, parse(eventsQuery, params)) };
  },

  async "events.getOne"(services, { session }, params) {
    return { event: await readEvent(services, session, parse(idParams, params).id) };
  },

  async "events.create"(services, access, params) {
    return { event: await createEvent(services, access, parse(newEvent, params)) };
  },

  async "events.update"(services, access, params) {
    const { id, update } = parse(eventUpdate, params);
    return { event: await updateEvent(services, access, id, update) };
  },

  async "events.delete"(services, { session }, params) {
    const { id } = parse(idParams, params);
    const event = await deleteEvent(services, session, id);
    return event ? { event } : { eventDeletion: { id } };
  },
} satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;

export function callMethod(services: Services, access: Access, name: string, params: unknown): Promise<object> {
  if (Object.hasOwn(METHODS, name)) return METHODS[name as MethodName](services, access, params);
  const message = `method: must be one of ${Object.keys(METHODS).join(", ")}`;
  throw new Refusal("invalid_request", message, { field: "method", reason: "unknown_method" });
}
