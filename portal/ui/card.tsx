import type { ComponentChildren, JSX } from "preact";
import { Icon, type IconName } from "./icon";

export function Card(props: { title: string; lead?: string; children?: ComponentChildren }): JSX.Element {
  return (
    <section class="card stack">
      <div>
        <h2>{props.title}</h2>
        {props.lead && <p class="muted">{props.lead}</p>}
      </div>
      {props.children}
    </section>
  );
}

interface RowProps {
  icon: IconName;
  title: ComponentChildren;
  detail?: ComponentChildren;
  /** Its buttons. */
  children?: ComponentChildren;
}

/** One item of a `ul.rows`. */
export function Row({ icon, title, detail, children }: RowProps): JSX.Element {
  return (
    <li>
      <Icon name={icon} />
      <div class="row-text">
        <div class="row-title">{title}</div>
        {detail && <div class="muted small">{detail}</div>}
      </div>
      {children && <div class="actions">{children}</div>}
    </li>
  );
}

/** One line of a `dl.facts`. */
export function Fact({ name, children }: { name: string; children: ComponentChildren }): JSX.Element {
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

export function Badge(props: { tone?: "success" | "warning" | "danger"; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${props.tone ?? ""}`}>{props.children}</span>;
}
