import type { JSX } from "preact";
import { AddPasskey } from "../factors/add-passkey";
import { useCapabilities } from "../lib/capabilities";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";

/** The ways to sign in that need no wallet. */
export function AddWayIn(): JSX.Element {
  const { refresh } = useSession();
  return (
    <div class="actions">
      {useCapabilities().factorTypes.includes("passkey") && (
        <DialogButton kind="link" text="Add a passkey to sign in with" title="Add a passkey">
          {(close) => <AddPasskey onAdded={() => refresh().then(close)} />}
        </DialogButton>
      )}
      <a href="#/profile">Set an email and a password</a>
    </div>
  );
}
