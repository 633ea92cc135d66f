import type { ComponentChildren, JSX } from "preact";
import { explain } from "../lib/explain";
import type { Load } from "../lib/use-load";
import { Failure } from "./notice";

interface Props<T> {
  from: Load<T>;
  children: (value: T) => ComponentChildren;
}

export function Loaded<T>({ from, children }: Props<T>): JSX.Element {
  if (from.error) {
    return (
      <div class="stack">
        <Failure message={explain(from.error)} />
        <div class="actions">
          <button type="button" onClick={() => void from.reload()}>
            Try again
          </button>
        </div>
      </div>
    );
  }
  if (from.value !== undefined) return <>{children(from.value)}</>;
  return (
    <p class="muted loading" role="status">
      Loading…
    </p>
  );
}
