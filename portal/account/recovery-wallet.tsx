import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Chain } from "../lib/capabilities";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { NameRecoveryWallet } from "./name-recovery-wallet";

const POLL_PAUSE_MS = 2000;

/** What the chain says, and the way to name one where there is none. */
export function RecoveryWallet({ address, chain }: { address: string; chain: Chain }): JSX.Element {
  const { call, session } = useSession();
  const [sent, setSent] = useState(false);
  const bound = useLoad(() =>
    call<{ recoveryWallet: string | null }>("GET", `/v1/wallets/${address}/recovery?chainId=${chain.chainId}`),
  );
  const mining = sent && !bound.value?.recoveryWallet;
  useEffect(() => {
    if (!mining) return;
    const timer = setInterval(() => void bound.reload(), POLL_PAUSE_MS);
    return () => clearInterval(timer);
  }, [mining]);

  if (mining) return <span role="status">Waiting for the transaction…</span>;
  return (
    <Loaded from={bound}>
      {({ recoveryWallet }) =>
        recoveryWallet ? (
          <code>{recoveryWallet}</code>
        ) : (
          <>
            None.{" "}
            {session.enrolled && (
              <DialogButton kind="link" text="Name one" title="Name a recovery wallet">
                {(close) => (
                  <NameRecoveryWallet address={address} chain={chain} onSent={() => setSent(true)} onRejected={close} />
                )}
              </DialogButton>
            )}
          </>
        )
      }
    </Loaded>
  );
}
