import type { JSX } from "preact";
import { CallDetails } from "../confirm/call-details";
import { count, formatTime, shortAddress } from "../lib/format";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { Notice } from "../ui/notice";
import { useStandings, useWallets, type Standing } from "./context";
import { RemoveRecoveryWallet } from "./remove-recovery-wallet";
import { useMining } from "./use-mining";

const keyOf = ({ address, chainId }: Standing): string => `${address} ${chainId}`;
const nameOf = ({ address, chain }: Standing): string => `${shortAddress(address)} on ${chain.name}`;

export function EscapeAlerts(): JSX.Element {
  const standings = useStandings(useWallets().value ?? []);
  return (
    <>
      {standings.map((standing) => (
        <EscapeAlert key={keyOf(standing)} standing={standing} />
      ))}
    </>
  );
}

function EscapeAlert({ standing }: { standing: Standing }): JSX.Element | null {
  const { address, escapes, escapeCount } = standing;
  const { mining, onSent } = useMining(standing);
  const [first] = escapes;
  if (!first) return null;
  return (
    <Notice tone="danger" title={`An escape is pending for ${nameOf(standing)}`}>
      <p>
        Its recovery wallet has announced {count(escapeCount, "call")} that will pass without your second factor,{" "}
        {first.ready ? "at any moment now" : `from ${formatTime(first.readyAt)}`}. If that was not you, the recovery
        wallet is stolen.
      </p>
      {mining ? (
        <p role="status">Waiting for the transaction…</p>
      ) : (
        <div class="actions">
          <RemoveRecoveryWallet stolen {...{ standing, onSent }} />
          <DialogButton text="Show what it does" title="What has been announced">
            {() =>
              escapes.map(({ id, call, readyAt }, index) => (
                <CallDetails
                  key={id}
                  call={call}
                  primaryWallet={address}
                  place={`Call ${index + 1}, from ${formatTime(readyAt)}`}
                />
              ))
            }
          </DialogButton>
        </div>
      )}
    </Notice>
  );
}

export function NoRecoveryAlert(): JSX.Element | null {
  const { enrolled } = useSession().session;
  const lacking = useStandings(useWallets().value ?? []).filter(({ recoveryWallet }) => recoveryWallet === null);
  if (!enrolled || lacking.length === 0) return null;
  const named = lacking.slice(0, 3).map(nameOf).join(", ");
  return (
    <Notice tone="warning" title="A wallet has no recovery wallet">
      <p>
        If you lose your second factor, or this server goes away, the protected funds of {named}
        {lacking.length > 3 && " and others"} may be out of reach for good.{" "}
        <a href="#/wallets">Name a recovery wallet</a>
      </p>
    </Notice>
  );
}
