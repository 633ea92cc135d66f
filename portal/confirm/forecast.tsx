import type { JSX } from "preact";
import { sameAddress } from "../lib/format";
import { Badge } from "../ui/card";
import { Notice } from "../ui/notice";
import type { Simulation, Transfer } from "./request";
import { Sentence } from "./sentence";
import { Warnings } from "./warnings";

const NOT_SIMULATED = {
  unsupported: "Not simulated: this chain's node does not offer simulation.",
  unavailable: "Not simulated: the chain's node gave no result.",
  limited: "Not simulated: too many pages were opened from your network. Reload in a minute.",
};

/** What would leave and enter the wallet or the Safe. */
export function Forecast({
  simulation,
  primaryWallet,
}: {
  simulation: Simulation;
  primaryWallet: string;
}): JSX.Element {
  const { state, transfers, incomplete, warnings } = simulation;
  return (
    <section class="forecast stack" aria-label="What changes hands">
      <h2>What changes hands</h2>
      {state !== "succeeds" && state !== "fails" ? (
        <p>{NOT_SIMULATED[state]} This page shows what is called, but not what it will do.</p>
      ) : (
        <>
          {state === "fails" && (
            <Notice tone="warning" title="The simulation failed">
              A call would fail if it were sent now, so its effects are unknown. It may still succeed later.
            </Notice>
          )}
          {incomplete && (
            <Notice tone="danger" title="Not every transfer is shown">
              More happens than this page can list.
            </Notice>
          )}
          <Warnings warnings={warnings} />
          {transfers.length > 0 && (
            <ul class="transfers">
              {transfers.map((transfer, index) => (
                <TransferLine key={index} transfer={transfer} primaryWallet={primaryWallet} />
              ))}
            </ul>
          )}
          {state === "succeeds" && !incomplete && transfers.length === 0 && <p>The simulation saw no transfer.</p>}
          <p class="muted small">
            A simulation of the chain as it is now, without gas. A contract can act differently when the transaction is
            sent, and a token can fail to report a transfer.
          </p>
        </>
      )}
    </section>
  );
}

function TransferLine({ transfer, primaryWallet }: { transfer: Transfer; primaryWallet: string }): JSX.Element {
  const { direction, from, to, amount } = transfer;
  const holder = sameAddress(direction === "out" ? from : to, primaryWallet) ? "your wallet" : "the Safe";
  const [tone, label] = (
    {
      out: ["danger", `Leaves ${holder}`],
      in: ["success", `Enters ${holder}`],
      elsewhere: ["warning", "Goes to someone else"],
    } as const
  )[direction];
  const party = (address: string): string => (sameAddress(address, primaryWallet) ? "your wallet" : address);
  return (
    <li>
      <Badge tone={tone}>{label}</Badge>
      <div class="sentence">
        <Sentence text={amount} />
      </div>
      <div class="muted small">
        <Sentence text={`From ${party(from)} to ${party(to)}`} />
      </div>
    </li>
  );
}
