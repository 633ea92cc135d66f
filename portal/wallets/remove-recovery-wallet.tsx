import type { JSX } from "preact";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { ApproveAndSend } from "./approve-and-send";
import type { Standing } from "./context";

/** The selector of `removeRecoveryWallet()`. */
const REMOVE_RECOVERY_WALLET = "0x49602999";

interface Props {
  standing: Standing;
  /** Revokes it first, so that it cannot enrol a factor while the transaction is on its way. */
  stolen?: boolean;
  onSent(): void;
}

export function RemoveRecoveryWallet({ standing, stolen, onSent }: Props): JSX.Element {
  const { address, chain, recoveryWallet } = standing;
  const { call } = useSession();

  async function callOf(): Promise<{ to: string; data: string }> {
    if (stolen) await call("PUT", `/v1/wallets/${address}/recovery-wallets/${recoveryWallet}`, { allowed: false });
    return { to: chain.authenticator, data: REMOVE_RECOVERY_WALLET };
  }

  return (
    <DialogButton
      kind={stolen ? "primary" : "link"}
      text={stolen ? "Void it" : "Remove"}
      title="Remove the recovery wallet"
    >
      {(close) => (
        <ApproveAndSend {...{ address, chain, callOf, onSent }} onRejected={close}>
          <p>
            This removes <code>{recoveryWallet}</code> on {chain.name}, and voids every escape that it has announced
            there. Name another afterwards.
          </p>
        </ApproveAndSend>
      )}
    </DialogButton>
  );
}
