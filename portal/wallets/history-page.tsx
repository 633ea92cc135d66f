import type { JSX } from "preact";
import type { FactorType, PastApproval } from "../../sdk/client/api-types";
import type { Call } from "../confirm/request";
import { Sentence } from "../confirm/sentence";
import { useCapabilities } from "../lib/capabilities";
import { formatTime, formatWei, shortAddress } from "../lib/format";
import { query, usePages } from "../lib/use-pages";
import { useSession } from "../session/context";
import { Badge, Fact } from "../ui/card";
import { Entry } from "../ui/entry";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { Pager } from "../ui/pager";

interface Approval extends Omit<PastApproval, "state" | "call"> {
  contractName?: string;
  functionName?: string;
  call?: Call;
  state: keyof typeof STATES;
  transactionHash?: string;
}

const STATES = {
  issued: <Badge tone="warning">Not sent yet</Badge>,
  used: <Badge tone="success">Used</Badge>,
  expired: <Badge>Expired</Badge>,
};

const PROOFS: Record<FactorType, string> = {
  totp: "Authenticator app",
  sms: "Text message",
  voice: "Phone call",
  backup: "Backup code",
  passkey: "Passkey",
};

export function HistoryPage(): JSX.Element {
  const { call } = useSession();
  const pages = usePages((before) =>
    call<{ approvals: Approval[]; next: string | null }>("GET", `/v1/approvals?${query({ before })}`),
  );
  return (
    <>
      <PageTitle title="Approvals" lead="Every call that your second factor has approved, sent or not." />
      <div class="card">
        <Loaded from={pages}>
          {({ approvals }) =>
            approvals.length === 0 ? (
              <p class="empty">Nothing has been approved yet.</p>
            ) : (
              <ul class="rows entries">
                {approvals.map((approval) => (
                  <ApprovalEntry key={approval.id} {...approval} />
                ))}
              </ul>
            )
          }
        </Loaded>
      </div>
      <Pager pages={pages} />
    </>
  );
}

function ApprovalEntry(approval: Approval): JSX.Element {
  const chain = useCapabilities().chains.find(({ chainId }) => chainId === approval.chainId);
  const hexFacts = {
    Contract: approval.to,
    Wallet: approval.primaryWallet,
    Sender: approval.caller,
    "Call hash": approval.callHash,
    Nonce: approval.nonce,
    ...(approval.transactionHash && { Transaction: approval.transactionHash }),
  };
  const title = (
    <>
      <code>{approval.functionName ?? approval.selector}</code> on {approval.contractName ?? shortAddress(approval.to)}{" "}
      {STATES[approval.state]}
    </>
  );
  return (
    <Entry title={title} time={formatTime(approval.createdAt)}>
      {approval.call?.summary ? (
        <Fact name="Does">
          <Sentence text={approval.call.summary} />
        </Fact>
      ) : (
        approval.call?.decoded?.arguments.map(({ name, value, amount }, index) => (
          <Fact key={index} name={name}>
            {amount ?? <code>{value}</code>}
          </Fact>
        ))
      )}
      <Fact name="Approved by">{PROOFS[approval.factorType]}</Fact>
      <Fact name="Chain">{chain?.name ?? approval.chainId}</Fact>
      <Fact name="Value sent">
        {formatWei(approval.value)} {chain?.currency}
      </Fact>
      {Object.entries(hexFacts).map(([name, value]) => (
        <Fact key={name} name={name}>
          <code>{value}</code>
        </Fact>
      ))}
    </Entry>
  );
}
