import type { ComponentChildren, JSX } from "preact";

interface Props {
  title: string;
  /** Those that are set go on one line. */
  detail: (string | false | undefined)[];
  /** Its buttons. */
  children?: ComponentChildren;
}

/** One item of a `ul.rows` that has no icon. */
export function ListItem({ title, detail, children }: Props): JSX.Element {
  return (
    <li class="listed">
      <div class="row-text">
        <div class="row-title">{title}</div>
        <div class="muted small">{detail.filter(Boolean).join(" · ")}</div>
      </div>
      {children && <div class="actions">{children}</div>}
    </li>
  );
}
