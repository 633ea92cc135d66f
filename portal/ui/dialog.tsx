import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Form } from "./form";

interface DialogProps {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}

/** The browser's own modal, which traps the focus, closes on Escape and gives the focus back. */
export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    element?.querySelector("input")?.focus();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={onClose}>
      <div class="stack">
        <div class="heading">
          <h2 id={titleId}>{title}</h2>
          <button type="button" class="link" onClick={onClose}>
            Close
          </button>
        </div>
        {children}
      </div>
    </dialog>
  );
}

interface ButtonProps {
  text: string;
  title: string;
  kind?: "primary" | "link";
  label?: string;
}

export function DialogButton({
  text,
  title,
  kind,
  label,
  children,
}: ButtonProps & { children: (close: () => void) => ComponentChildren }): JSX.Element {
  const [open, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <button type="button" class={kind} aria-label={label} onClick={() => setOpen(true)}>
        {text}
      </button>
      {open && (
        <Dialog title={title} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}

/** Says what will happen, and asks once more. */
export function ConfirmButton({
  action,
  harmless,
  children,
  ...button
}: ButtonProps & { action(): Promise<unknown>; harmless?: boolean; children: ComponentChildren }): JSX.Element {
  return (
    <DialogButton {...button}>
      {(close) => (
        <Form submit={button.text} danger={!harmless} onSubmit={() => action().then(close)}>
          <p>{children}</p>
        </Form>
      )}
    </DialogButton>
  );
}
