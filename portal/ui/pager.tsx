import type { JSX } from "preact";
import type { Pages } from "../lib/use-pages";

export function Pager({ pages: { back, forward } }: { pages: Pages<unknown> }): JSX.Element | null {
  if (!back && !forward) return null;
  return (
    <div class="actions">
      <button type="button" aria-disabled={!back} onClick={back}>
        Previous
      </button>
      <button type="button" aria-disabled={!forward} onClick={forward}>
        Next
      </button>
    </div>
  );
}
