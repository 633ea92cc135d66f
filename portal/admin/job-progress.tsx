import type { JSX } from "preact";
import { download } from "../lib/download";
import { Notice } from "../ui/notice";
import type { Job, Outcome } from "./use-job";

const FAILURES_SHOWN = 50;

const WORDS: Record<Outcome, string> = {
  done: "done",
  created: "created",
  existing: "already there",
  failed: "failed",
};

export function JobProgress({ job: { state, total, counts, failures } }: { job: Job }): JSX.Element {
  const handled = Object.values(counts).reduce((sum, count) => sum + count, 0);
  const tally = (Object.keys(WORDS) as Outcome[]).filter((outcome) => counts[outcome]);
  const summary = tally.map((outcome) => `${counts[outcome]?.toLocaleString("en")} ${WORDS[outcome]}`).join(", ");
  const problems = failures.map(({ line, email, id, detail }) => ({
    where: [line && `Line ${line}`, email || id].filter(Boolean).join(": "),
    detail,
  }));
  const report = (): Blob => new Blob(problems.map(({ where, detail }) => `${where}: ${detail}\r\n`));

  return (
    <div class="stack">
      {state === "running" && (
        <div>
          <progress aria-label="Progress" value={handled} max={total} />
          <p class="muted small">
            {handled.toLocaleString("en")} of {total.toLocaleString("en")}. Keep this page open.
          </p>
        </div>
      )}
      {state === "finished" && (
        <Notice tone={failures.length > 0 ? "warning" : "success"} title="Finished" live>
          {summary || "There was nothing to do"}.
        </Notice>
      )}
      {state === "cut_short" && (
        <Notice tone="danger" title={`Interrupted after ${handled} of ${total}`} live>
          What was done stays done. Run it again for the rest.
        </Notice>
      )}
      {problems.length > 0 && (
        <ul class="rows small" aria-label="Failures">
          {problems.slice(0, FAILURES_SHOWN).map(({ where, detail }, index) => (
            <li key={index}>
              <strong>{where}</strong> <span class="muted">{detail}</span>
            </li>
          ))}
        </ul>
      )}
      {problems.length > FAILURES_SHOWN && state !== "running" && (
        <div class="actions">
          <button type="button" onClick={() => download("failures.txt", report())}>
            Download all {problems.length.toLocaleString("en")} failures
          </button>
        </div>
      )}
    </div>
  );
}
