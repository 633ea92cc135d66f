import type { ComponentChildren, JSX } from "preact";
import { Icon } from "./icon";

const ICONS = { info: "info", success: "check", warning: "warning", danger: "warning" } as const;

export interface NoticeProps {
  tone: keyof typeof ICONS;
  title?: string;
  /** Read out when it appears. */
  live?: boolean;
  children?: ComponentChildren;
}

export function Notice({ tone, title, live, children }: NoticeProps): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={live ? (tone === "danger" ? "alert" : "status") : undefined}>
      <Icon name={ICONS[tone]} />
      <div>
        {title && <strong class="notice-title">{title}</strong>}
        {children}
      </div>
    </div>
  );
}

export function Failure({ message }: { message: string | undefined }): JSX.Element | null {
  return message ? (
    <Notice tone="danger" live>
      {message}
    </Notice>
  ) : null;
}
