import type { ComponentChildren, JSX } from "preact";
import { useAction } from "../lib/use-action";
import { Failure } from "./notice";

interface Props {
  submit: string;
  danger?: boolean;
  /** `field` gives what was typed under a name. */
  onSubmit(field: (name: string) => string, data: FormData): unknown;
  /** Buttons beside the one that submits. */
  beside?: ComponentChildren;
  children?: ComponentChildren;
}

export function Form({ submit, danger, onSubmit, beside, children }: Props): JSX.Element {
  const { busy, error, run } = useAction();

  function send(event: Event): void {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const data = new FormData(form);
    run(async () => {
      try {
        await onSubmit((name) => String(data.get(name) ?? ""), data);
      } catch (failure) {
        // A refused code is typed afresh.
        const code = form.querySelector<HTMLInputElement>("input[name=code]");
        code?.focus();
        code?.select();
        throw failure;
      }
    });
  }

  return (
    <form class="stack" onSubmit={send}>
      {children}
      <Failure message={error} />
      <div class="actions">
        <button class={danger ? "destructive" : "primary"} aria-disabled={busy}>
          {submit}
        </button>
        {beside}
      </div>
    </form>
  );
}
