import type { Session } from "../accounts/sessions";
import type { Context } from "../context";
import type { CheckTimer } from "./check-timer";
import type { EventTypes } from "./event-types/load";
import type { SystemStreams } from "./system-streams";

/** What the operator has defined. It is read once, at start. */
export interface Profile {
  streams: SystemStreams;
  eventTypes: EventTypes;
  timer: CheckTimer;
}

export interface ProfileContext extends Context {
  profile: Profile;
}

/** A signed-in user, and the address that per-IP limits count. */
export interface Caller {
  session: Session;
  ip: string;
}
