import { useState } from "preact/hooks";
import { jsonLines, stream } from "../lib/stream";
import { useSession } from "../session/context";

type Item = { id?: string; line?: number; email?: string | null; detail?: string };
type Line = { type: "start"; total: number } | { type: "end" } | ({ type: Outcome } & Item);

export type Outcome = "done" | "created" | "existing" | "failed";

export interface Job {
  state: "running" | "finished" | "cut_short";
  total: number;
  counts: Partial<Record<Outcome, number>>;
  failures: Item[];
}

function after(job: Job, lines: Line[]): Job {
  const next = { ...job, counts: { ...job.counts }, failures: [...job.failures] };
  for (const line of lines) {
    if (line.type === "start") next.total = line.total;
    else if (line.type === "end") next.state = "finished";
    else next.counts[line.type] = (next.counts[line.type] ?? 0) + 1;
    if (line.type === "failed") next.failures.push(line);
  }
  return next;
}

/** A bulk action or an import. `start` throws only if the job is refused as a whole. */
export function useJob(path: string): { job: Job | undefined; start(body: object): Promise<void>; clear(): void } {
  const { withStepUp } = useSession();
  const [job, setJob] = useState<Job>();

  async function follow(reply: Response): Promise<void> {
    let progress: Job = { state: "running", total: 0, counts: {}, failures: [] };
    try {
      for await (const lines of jsonLines<Line>(reply)) setJob((progress = after(progress, lines)));
    } catch {
      // A broken connection is told by the missing last line, as a stream that merely ends is.
    }
    if (progress.state === "running") setJob({ ...progress, state: "cut_short" });
  }

  return { job, start: (body) => withStepUp(() => stream("POST", path, body, follow)), clear: () => setJob(undefined) };
}
