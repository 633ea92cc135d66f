import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useCapabilities } from "../lib/capabilities";

interface Props {
  title: string;
  lead?: ComponentChildren;
  children?: ComponentChildren;
}

/** Takes the focus, so that a keyboard and a screen reader start each new page at its top. */
export function PageTitle({ title, lead }: Props): JSX.Element {
  const { issuer } = useCapabilities();
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => {
    document.title = `${title} · ${issuer}`;
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [title]);
  return (
    <div class="page-title">
      <h1 ref={heading} tabIndex={-1}>
        {title}
      </h1>
      {lead && <p class="muted">{lead}</p>}
    </div>
  );
}

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <img src="icon.svg" alt="" width={26} height={26} />
      {useCapabilities().issuer}
    </span>
  );
}

/** One card in the middle, for a page that asks one thing. */
export function SoloPage({ title, lead, below, children }: Props & { below?: ComponentChildren }): JSX.Element {
  return (
    <Solo>
      <div class="card stack">
        <PageTitle title={title} lead={lead} />
        {children}
      </div>
      {below && <div class="below">{below}</div>}
    </Solo>
  );
}

export function Solo({ roomy, children }: { roomy?: boolean; children: ComponentChildren }): JSX.Element {
  return (
    <div class={roomy ? "narrow roomy" : "narrow"}>
      <header>
        <Brand />
      </header>
      <main class="stack">{children}</main>
    </div>
  );
}
