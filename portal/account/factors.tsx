import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Factor, FactorList } from "../../sdk/client/api-types";
import { BackupCodes } from "../factors/backup-codes";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { Dialog } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { AddFactorButtons } from "./add-factor-buttons";
import { FactorRow } from "./factor-row";

/** The confirmed factors, with the ways to change them. */
export function Factors({ onLoaded }: { onLoaded?(factors: Factor[]): void }): JSX.Element {
  const { call, refresh, session } = useSession();
  const [codes, setCodes] = useState<string[]>();
  // Every change of factors refreshes the session.
  const confirmed = useLoad(async () => {
    const factors = (await call<FactorList>("GET", "/v1/factors")).factors.filter(({ state }) => state === "confirmed");
    onLoaded?.(factors);
    return factors;
  }, [session]);

  async function onChanged(backupCodes?: string[]): Promise<void> {
    setCodes(backupCodes);
    await refresh();
  }

  return (
    <>
      <Loaded from={confirmed}>
        {(factors) => (
          <>
            <ul class="rows">
              {factors.map((factor) => (
                <FactorRow key={factor.id} factor={factor} onChanged={onChanged} />
              ))}
            </ul>
            <AddFactorButtons factors={factors} onChanged={onChanged} />
          </>
        )}
      </Loaded>
      {codes && (
        <Dialog title="Save your backup codes" onClose={() => setCodes(undefined)}>
          <BackupCodes codes={codes} onSaved={() => setCodes(undefined)} />
        </Dialog>
      )}
    </>
  );
}
