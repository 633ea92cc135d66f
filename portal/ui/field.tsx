import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

type InputProps = JSX.IntrinsicElements["input"];

interface FieldProps {
  label: string;
  hint?: string;
  /** Takes the focus when it appears, which `autofocus` does only once on a page. */
  focused?: boolean;
}

/** Required unless it says otherwise. */
export function Field({ label, hint, focused, ...input }: InputProps & FieldProps): JSX.Element {
  const id = useId();
  const element = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (focused) element.current?.focus();
  }, []);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input ref={element} id={id} required aria-describedby={hint && `${id}-hint`} {...(input as InputProps)} />
      {hint && (
        <small id={`${id}-hint`} class="muted">
          {hint}
        </small>
      )}
    </div>
  );
}

export function Select({ label, ...select }: JSX.IntrinsicElements["select"] & { label: string }): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} {...select} />
    </div>
  );
}

export function Checkbox({ children, ...input }: InputProps & { children: ComponentChildren }): JSX.Element {
  return (
    <label class="checkbox">
      <input {...({ ...input, type: "checkbox" } as InputProps)} />
      <span>{children}</span>
    </label>
  );
}

export function CodeField({ backup, ...field }: FieldProps & { backup?: boolean }): JSX.Element {
  return (
    <Field
      name="code"
      {...field}
      class={backup ? "mono" : "code"}
      autocomplete="one-time-code"
      inputMode={backup ? "text" : "numeric"}
      autocapitalize="none"
      spellcheck={false}
      maxLength={100}
    />
  );
}

export function AddressField({ name, label }: { name: string; label: string }): JSX.Element {
  const shape = "0x and 40 hex digits";
  return (
    <Field
      {...{ name, label }}
      class="mono"
      placeholder="0x…"
      pattern="\s*0x[0-9a-fA-F]{40}\s*"
      title={shape}
      autocomplete="off"
      spellcheck={false}
    />
  );
}
