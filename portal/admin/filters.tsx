import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { query } from "../lib/use-pages";

const TYPING_PAUSE_MS = 250;

/** Gives its named fields as a query string, once the typing has paused. */
export function Filters(props: { onChange(query: string): void; children: ComponentChildren }): JSX.Element {
  const timer = useRef<number | undefined>(undefined);

  function changed(event: Event): void {
    if (event.type === "submit") event.preventDefault();
    const fields = [...new FormData(event.currentTarget as HTMLFormElement)];
    const values = Object.fromEntries(fields.map(([name, value]) => [name, String(value).trim()]));
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => props.onChange(query(values)), TYPING_PAUSE_MS);
  }

  return (
    <form class="filters" role="search" onInput={changed} onSubmit={changed}>
      {props.children}
    </form>
  );
}
