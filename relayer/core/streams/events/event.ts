import { SECOND } from "../../../common/clock";
import { Refusal } from "../../../common/errors";
import type { Stamps } from "../../../store/profile-tables";

/** What a client may set. Times are in seconds. */
export interface EventDraft {
  streamIds: string[];
  type: string;
  content?: unknown;
  time?: number;
  duration?: number | null;
  description?: string | null;
  clientData?: Record<string, unknown> | null;
  trashed?: boolean;
}

export interface Event extends EventDraft {
  id: string;
  time: number;
  created: number;
  createdBy: string;
  modified: number;
  modifiedBy: string;
}

export interface EventFilter {
  /** With their descendants already added. */
  streamIds: string[];
  /** `class/format`, or `class/*`. */
  types?: string[];
  fromTime?: number;
  toTime?: number;
  state: "default" | "trashed" | "all";
}

export function presentStamps(stamps: Stamps): Pick<Event, "created" | "createdBy" | "modified" | "modifiedBy"> {
  const { createdAt, createdBy, modifiedAt, modifiedBy } = stamps;
  return { created: createdAt / SECOND, createdBy, modified: modifiedAt / SECOND, modifiedBy };
}

export function noSuchEvent(): Refusal {
  return new Refusal("not_found", "There is no such event.");
}
