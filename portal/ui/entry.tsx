import type { ComponentChildren, JSX } from "preact";

/** One item of a `ul.entries`: a line that opens to its facts. */
export function Entry(props: { title: ComponentChildren; time: string; children: ComponentChildren }): JSX.Element {
  return (
    <li>
      <details>
        <summary>
          <span class="row-title">{props.title}</span>
          <span class="muted small">{props.time}</span>
        </summary>
        <dl class="facts">{props.children}</dl>
      </details>
    </li>
  );
}
