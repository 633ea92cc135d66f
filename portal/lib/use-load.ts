import { useEffect, useRef, useState } from "preact/hooks";

export interface Load<T> {
  /** The last one that arrived. It stays while the next is on its way. */
  value?: T;
  error?: unknown;
  reload(): Promise<void>;
}

/** Loads at once, and again when `inputs` change. A reply that a later one has overtaken is dropped. */
export function useLoad<T>(load: () => Promise<T>, inputs: unknown[] = []): Load<T> {
  const [state, setState] = useState<Omit<Load<T>, "reload">>({});
  const latest = useRef({ turn: 0, load });
  latest.current.load = load;

  async function reload(): Promise<void> {
    const turn = ++latest.current.turn;
    const outcome = await latest.current.load().then(
      (value) => ({ value }),
      (error: unknown) => ({ error }),
    );
    if (turn === latest.current.turn) setState(({ value }) => ({ value, ...outcome }));
  }

  useEffect(() => void reload(), inputs);
  return { ...state, reload };
}
