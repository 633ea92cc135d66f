import type { Clock } from "../../common/clock";
import { SetupError } from "../../common/errors";
import type { Log } from "../../common/log";
import type { Settings } from "../../settings/settings";
import { CheckTimer } from "./check-timer";
import type { Profile } from "./context";
import { loadEventTypes } from "./event-types/load";
import { faultInField } from "./field-rules";
import { SystemStreams } from "./system-streams";

export async function loadProfile(settings: Settings, clock: Clock, log: Log): Promise<Profile> {
  const eventTypes = await loadEventTypes(settings.service.eventTypes).catch((error: unknown) => {
    throw error instanceof SetupError ? new SetupError(`service.eventTypes: ${error.message}`) : error;
  });
  for (const warning of eventTypes.catalogue.warnings) log.warn({ setting: "service.eventTypes" }, warning);

  const streams = new SystemStreams(settings.custom.systemStreams);
  for (const field of streams.fields) {
    const fault = field.default === undefined ? undefined : faultInField(eventTypes.catalogue, field, field.default);
    if (fault) throw new SetupError(`custom.systemStreams: stream "${field.key}": its default is refused: ${fault}`);
  }
  return { streams, eventTypes, timer: new CheckTimer(settings.limits, clock) };
}
