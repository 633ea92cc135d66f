import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { useAccount, useSession } from "../session/context";
import { Card } from "../ui/card";
import { ConfirmButton } from "../ui/dialog";
import { Notice } from "../ui/notice";

export function PasskeyOnlyCard({ hasPasskey }: { hasPasskey: boolean }): JSX.Element | null {
  const { factorTypes, approvingTypes } = useCapabilities();
  const { call, refresh } = useSession();
  const { passkeyOnly } = useAccount();
  if (!factorTypes.includes("passkey") || !approvingTypes.includes("passkey")) return null;
  const toggle = (): Promise<void> => call("PUT", "/v1/account/passkey-only", { enabled: !passkeyOnly }).then(refresh);

  return (
    <Card
      title="Approve with a passkey only"
      lead="A fake site can trick you out of a code, but not out of a passkey. With this on, codes only sign you in."
    >
      {passkeyOnly && <Notice tone="success">On. No code approves a transaction.</Notice>}
      {hasPasskey || passkeyOnly ? (
        <div class="actions">
          <ConfirmButton
            text={passkeyOnly ? "Turn off" : "Turn on"}
            title={passkeyOnly ? "Let codes approve again?" : "Approve with a passkey only?"}
            harmless={!passkeyOnly}
            action={toggle}
          >
            {passkeyOnly
              ? "Someone who tricks you out of a code could then approve a transaction."
              : "Apps that ask for a code will stop working. If you lose every passkey, a new one must wait out a hold."}{" "}
            Your other sessions will end.
          </ConfirmButton>
        </div>
      ) : (
        <p>Add a passkey to turn this on.</p>
      )}
    </Card>
  );
}
