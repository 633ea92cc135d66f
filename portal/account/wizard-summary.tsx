import type { JSX } from "preact";
import { factorName } from "../factors/factor-name";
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
            {factors.map((factor) => (
              <Row key={factor.id} icon="check" title={factorName(factor)} />
            ))}
          </ul>
        )}
      </Loaded>
      <p class="muted">
        Each code works once, so after pairing an app, wait for its next code before you approve anything.
      </p>
      <div class="actions fill">
        <ActionButton kind="primary" action={onDone}>
          Done
        </ActionButton>
      </div>
    </>
  );
}
