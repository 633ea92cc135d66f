import type { JSX } from "preact";

/** The relayer's words, with each address and hash whole and set apart. */
export function Sentence({ text }: { text: string }): JSX.Element {
  return (
    <>{text.split(/(0x[0-9a-fA-F]{40,})/).map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</>
  );
}
