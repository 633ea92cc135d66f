import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatTime } from "../lib/format";
import { Fact } from "../ui/card";
import { Entry } from "../ui/entry";
import { Field } from "../ui/field";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";
import { Filters } from "./filters";
import { useList } from "./use-list";

interface AuditEntry {
  id: number;
  at: string;
  action: string;
  accountId: string | null;
  accountEmail: string | null;
  actorId: string | null;
  actorEmail: string | null;
  details: Record<string, unknown>;
}

export function AuditPage(): JSX.Element {
  const [filter, setFilter] = useState("");
  const pages = useList<{ entries: AuditEntry[] }>("audit-log", filter);
  return (
    <>
      <PageTitle title="Audit log" lead="Every attempt, approval and admin action, newest first." />
      <div class="card stack">
        <Filters onChange={setFilter}>
          <Field name="action" label="Action" type="search" required={false} placeholder="attempt.failed" />
          <Field name="accountId" label="Account id" type="search" required={false} />
        </Filters>
        <Loaded from={pages}>
          {({ entries }) =>
            entries.length === 0 ? (
              <p class="empty">No entry matches. Both fields take a whole value.</p>
            ) : (
              <ul class="rows entries">
                {entries.map((entry) => (
                  <LogEntry key={entry.id} {...entry} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </div>
      <Pager pages={pages} />
    </>
  );
}

function LogEntry({ at, action, accountId, accountEmail, actorId, actorEmail, details }: AuditEntry): JSX.Element {
  const facts = Object.entries({ Time: at, "Account id": accountId, "By admin": actorEmail ?? actorId, ...details });
  const title = (
    <>
      <code>{action}</code> <span class="muted small plain">{accountEmail}</span>
    </>
  );
  return (
    <Entry title={title} time={formatTime(at)}>
      {facts
        .filter(([, value]) => value !== null)
        .map(([name, value]) => (
          <Fact key={name} name={name}>
            <code>{typeof value === "string" ? value : JSON.stringify(value)}</code>
          </Fact>
        ))}
    </Entry>
  );
}
