import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { ActionButton } from "./action-button";

export function CopyButton({ text, children }: { text: string; children: string }): JSX.Element {
  const [copied, setCopied] = useState<string>();
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      throw new Error("This browser does not allow copying here. Select the text and copy it yourself.");
    }
    setCopied(text);
  }
  return <ActionButton action={copy}>{copied === text ? "Copied" : children}</ActionButton>;
}
