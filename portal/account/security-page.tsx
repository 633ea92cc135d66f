import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { FactorList } from "../../sdk/client/api-types";
import { BackupCodes } from "../factors/backup-codes";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { Card } from "../ui/card";
import { Dialog } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { AddFactorButtons } from "./add-factor-buttons";
import { FactorRow } from "./factor-row";
import { PasskeyOnlyCard } from "./passkey-only-card";

export function SecurityPage(): JSX.Element {
  const { call, refresh } = useSession();
  const [codes, setCodes] = useState<string[]>();
  const confirmed = useLoad(async () =>
    (await call<FactorList>("GET", "/v1/factors")).factors.filter(({ state }) => state === "confirmed"),
  );

  async function onChanged(backupCodes?: string[]): Promise<void> {
    setCodes(backupCodes);
    await Promise.all([confirmed.reload(), refresh()]);
  }

  return (
    <>
      <PageTitle title="Security" lead="What you show, besides your wallet or password, to sign in and to approve." />
      <Loaded from={confirmed}>
        {(factors) =>
          factors.length === 0 ? (
            <Card title="Two-factor authentication is off" lead="Protected contracts refuse your calls until it is on.">
              <div class="actions">
                <a class="button primary" href="#/setup">
                  Set it up
                </a>
              </div>
            </Card>
          ) : (
            <>
              <Card title="Second factors">
                <ul class="rows">
                  {factors.map((factor) => (
                    <FactorRow key={factor.id} factor={factor} onChanged={onChanged} />
                  ))}
                </ul>
                <AddFactorButtons factors={factors} onChanged={onChanged} />
              </Card>
              <PasskeyOnlyCard hasPasskey={factors.some(({ type }) => type === "passkey")} />
            </>
          )
        }
      </Loaded>
      {codes && (
        <Dialog title="Save your backup codes" onClose={() => setCodes(undefined)}>
          <BackupCodes codes={codes} onSaved={() => setCodes(undefined)} />
        </Dialog>
      )}
    </>
  );
}
