import { useRef, useState } from "preact/hooks";
import { hasCode } from "../../sdk/client/errors";
import { explain } from "./explain";

export interface Action {
  busy: boolean;
  error: string | undefined;
  run(work: () => unknown): void;
}

/** Runs one piece of work at a time, and keeps its failure in words. What the user cancelled is no failure. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const running = useRef(false);

  async function run(work: () => unknown): Promise<void> {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    let error: string | undefined;
    try {
      await work();
    } catch (failure) {
      if (!hasCode(failure, "cancelled")) error = explain(failure);
    }
    running.current = false;
    setState({ busy: false, error });
  }

  return { busy: state.busy, error: state.error, run: (work) => void run(work) };
}
