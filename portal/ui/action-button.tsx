import type { ComponentChildren, JSX } from "preact";
import { useAction } from "../lib/use-action";
import { Failure } from "./notice";

interface Props {
  kind?: "primary" | "link";
  /** A fuller name, where the text alone would not tell it from its neighbours. */
  label?: string;
  action(): unknown;
  children: ComponentChildren;
}

/** While busy it is `aria-disabled`, since a disabled button would lose the keyboard's focus. */
export function ActionButton({ kind, label, action, children }: Props): JSX.Element {
  const { busy, error, run } = useAction();
  return (
    <>
      <button type="button" class={kind} aria-label={label} aria-disabled={busy} onClick={() => run(action)}>
        {children}
      </button>
      <Failure message={error} />
    </>
  );
}
