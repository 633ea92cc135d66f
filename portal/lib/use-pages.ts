import { useState } from "preact/hooks";
import { useLoad, type Load } from "./use-load";

export interface Pages<Page> extends Load<Page> {
  back?: () => void;
  forward?: () => void;
}

/** Pages through a list by its cursors. When `inputs` change it starts at the first page again. */
export function usePages<Page extends { next: string | null }>(
  load: (cursor: string | undefined) => Promise<Page>,
  inputs: string[] = [],
): Pages<Page> {
  const key = JSON.stringify(inputs);
  const [trail, setTrail] = useState({ key, cursors: [] as string[] });
  const cursors = trail.key === key ? trail.cursors : [];
  const cursor = cursors.at(-1);
  const page = useLoad(() => load(cursor), [key, cursor]);
  const next = page.value?.next;
  return {
    ...page,
    back: cursor === undefined ? undefined : () => setTrail({ key, cursors: cursors.slice(0, -1) }),
    forward: next ? () => next !== cursor && setTrail({ key, cursors: [...cursors, next] }) : undefined,
  };
}

/** A query string of the values that are set. */
export function query(values: Record<string, string | undefined>): string {
  return new URLSearchParams(Object.entries(values).filter((pair): pair is [string, string] => !!pair[1])).toString();
}
