import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { useSession } from "../session/context";
import { Badge, Fact } from "../ui/card";
import { ConfirmButton } from "../ui/dialog";
import { useStandings, useWallets, type Standing, type Wallet } from "./context";
import { NameRecoveryWallet } from "./name-recovery-wallet";
import { RemoveRecoveryWallet } from "./remove-recovery-wallet";
import { useMining } from "./use-mining";

/** A line of a `dl.facts` for each chain. */
export function RecoveryFacts({ wallet }: { wallet: Wallet }): JSX.Element {
  const several = useCapabilities().chains.length > 1;
  return (
    <>
      {useStandings([wallet]).map((standing) => (
        <Fact key={standing.chainId} name={several ? `Recovery wallet on ${standing.chain.name}` : "Recovery wallet"}>
          <RecoveryWallet standing={standing} />
        </Fact>
      ))}
    </>
  );
}

function RecoveryWallet({ standing }: { standing: Standing }): JSX.Element {
  const { enrolled } = useSession().session;
  const { mining, onSent } = useMining(standing);
  const { recoveryWallet, recoveryWalletRevoked, hasEscapes } = standing;

  if (mining) return <span role="status">Waiting for the transaction…</span>;
  if (recoveryWallet === undefined) return <Badge tone="warning">The chain cannot be read now</Badge>;
  if (recoveryWallet === null) return <>None. {enrolled && <NameRecoveryWallet {...{ standing, onSent }} />}</>;
  return (
    <>
      <code>{recoveryWallet}</code> {recoveryWalletRevoked && <Badge tone="danger">Revoked</Badge>}
      <div class="actions">
        <Revoke {...standing} />
        {hasEscapes && <RemoveRecoveryWallet {...{ standing, onSent }} />}
      </div>
    </>
  );
}

function Revoke({ address, recoveryWallet, recoveryWalletRevoked: revoked, hasEscapes }: Standing): JSX.Element {
  const { call } = useSession();
  const { reload } = useWallets();
  const action = (): Promise<void> =>
    call("PUT", `/v1/wallets/${address}/recovery-wallets/${recoveryWallet}`, { allowed: revoked }).then(reload);
  return revoked ? (
    <ConfirmButton kind="link" text="Trust again" title="Trust this recovery wallet again?" action={action}>
      Whoever has its key can replace your second factor.
    </ConfirmButton>
  ) : (
    <ConfirmButton kind="link" text="Revoke" title="Revoke this recovery wallet?" action={action}>
      It can no longer replace your second factor, on any chain. This costs no gas.{" "}
      {hasEscapes && "It can still announce an escape until you remove it."}
    </ConfirmButton>
  );
}
