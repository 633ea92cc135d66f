import type { JSX } from "preact";
import { relayer } from "../lib/relayer";
import { useLoad } from "../lib/use-load";
import { ActionButton } from "../ui/action-button";
import { Row } from "../ui/card";
import { Loaded } from "../ui/loaded";

export function WizardSummary({ onDone }: { onDone(): Promise<void> }): JSX.Element {
  const active = useLoad(async () =>
    (await relayer.listFactors()).factors.filter(({ state }) => state === "confirmed"),
  );
  return (
    <>
      <Loaded from={active}>
        {(factors) => (
          <ul class="rows checklist">
            {factors.map(({ id, nickname }) => (
              <Row key={id} icon="check" title={nickname} />
            ))}
          </ul>
        )}
      </Loaded>
      <p class="muted">Each code works once, so your first approval takes the next one that your app shows.</p>
      <div class="actions fill">
        <ActionButton kind="primary" action={onDone}>
          Done
        </ActionButton>
      </div>
    </>
  );
}
