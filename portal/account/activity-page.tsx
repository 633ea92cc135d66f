import type { JSX } from "preact";
import { formatTime } from "../lib/format";
import { query, usePages } from "../lib/use-pages";
import { useSession } from "../session/context";
import { Badge, Fact } from "../ui/card";
import { Entry } from "../ui/entry";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";

interface Event {
  id: string;
  at: string;
  action: string;
  byAdmin: boolean;
  details: Record<string, unknown>;
}

/** What may mean that someone else is in the account. */
const ALARMS: Partial<Record<string, string>> = {
  "session.new_place": "Signed in from somewhere new",
  "codes.guessed": "A run of wrong codes",
  "hold.started": "A hold began",
  "wallet.claimed": "A wallet was put on hold",
  "factors.reset": "Second factors were reset",
  "recovery.started": "The recovery wallet signed in",
  "recovery.bound": "A recovery wallet was named",
  "escape.announced": "An escape was announced",
  "escape.used": "An escape was used",
};

/** The others read well enough as they are: `password.changed` becomes "Password changed". */
const TITLES: Partial<Record<string, string>> = {
  ...ALARMS,
  "session.opened": "Signed in",
  "session.ended": "Signed out",
  "sessions.ended": "Other sessions ended",
  "attempt.passed": "Second factor accepted",
  "attempt.failed": "Second factor refused",
  "password.failed": "Wrong password",
  "challenge.sent": "Code sent by phone",
  "wallet.sign_in": "A key was shut out or let in",
  "recovery.removed": "A recovery wallet was removed",
  "recovery.revoked": "A recovery wallet was revoked",
};

function inWords(name: string): string {
  const words = name.replace(/[._]|(?=[A-Z])/g, " ").toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function ActivityPage(): JSX.Element {
  const { call } = useSession();
  const pages = usePages((before) =>
    call<{ events: Event[]; next: string | null }>("GET", `/v1/activity?${query({ before })}`),
  );
  const lead = (
    <>
      All that has happened in your account, newest first. If any of it was not you,{" "}
      <a href="#/stolen">secure your account</a>.
    </>
  );
  return (
    <>
      <PageTitle title="Activity" lead={lead} />
      <div class="card">
        <Loaded from={pages}>
          {({ events }) => (
            <ul class="rows entries">
              {events.map((event) => (
                <EventEntry key={event.id} {...event} />
              ))}
            </ul>
          )}
        </Loaded>
      </div>
      <Pager pages={pages} />
    </>
  );
}

function EventEntry({ at, action, byAdmin, details }: Event): JSX.Element {
  const title = (
    <>
      {TITLES[action] ?? inWords(action)} {action in ALARMS && <Badge tone="warning">Was this you?</Badge>}{" "}
      {byAdmin && <Badge>By an admin</Badge>}
    </>
  );
  return (
    <Entry title={title} time={formatTime(at)}>
      {Object.entries({ event: action, ...details }).map(([name, value]) => (
        <Fact key={name} name={inWords(name)}>
          {/^(until|readyAt)$/.test(name) ? (
            formatTime(new Date(Number(value)).toISOString())
          ) : (
            <code>{String(value)}</code>
          )}
        </Fact>
      ))}
    </Entry>
  );
}
