import type { Log } from "./log";

export interface Repeating {
  /** Resolves once the run under way, if any, has ended. */
  stop(): Promise<void>;
}

/** Runs a background job again and again, never two at once. A failure is logged and the next run goes ahead. */
export function repeat(name: string, pause: number, log: Log, job: (signal: AbortSignal) => Promise<void>): Repeating {
  const stopping = new AbortController();
  let running = Promise.resolve();
  const run = (): void => {
    running = job(stopping.signal)
      .catch((error: unknown) => log.warn({ err: error }, `${name} failed and will be tried again`))
      .then(() => {
        if (!stopping.signal.aborted) timer = setTimeout(run, pause).unref();
      });
  };
  let timer = setTimeout(run, pause).unref();
  return {
    stop() {
      stopping.abort();
      clearTimeout(timer);
      return running;
    },
  };
}
