import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { IssuedApproval } from "../../sdk/client/api-types";
import type { Request } from "../confirm/request";
import { RequestReview } from "../confirm/request-review";
import type { Chain } from "../lib/capabilities";
import { sameAddress, shortAddress } from "../lib/format";
import { connectWallet, sendTransaction } from "../lib/wallet";
import { useSession } from "../session/context";
import { CopyButton } from "../ui/copy-button";
import { Form } from "../ui/form";

interface Props {
  /** The wallet that sends the call. */
  address: string;
  chain: Chain;
  /** Makes the call from what was typed in the fields, which are the children. */
  callOf(field: (name: string) => string): Promise<{ to: string; data: string }>;
  onSent(transactionHash: string): unknown;
  onRejected(): void;
  children: ComponentChildren;
}

/** An ordinary approval request, with the portal in the dapp's place. */
export function ApproveAndSend({ address, chain, callOf, onSent, onRejected, children }: Props): JSX.Element {
  const { call } = useSession();
  const [asked, setAsked] = useState<{ id: string; to: string; token: string; request: Request }>();
  const [approved, setApproved] = useState<string>();

  async function ask(field: (name: string) => string): Promise<void> {
    const wanted = await callOf((name) => field(name).trim());
    const batch = { chainId: chain.chainId, primaryWallet: address, calls: [wanted] };
    const { id, url } = await call<{ id: string; url: string }>("POST", "/v1/approval-requests", batch);
    const [, token = ""] = url.split("token=");
    setAsked({ id, token, to: wanted.to, request: await call("POST", "/v1/confirmations/view", { token }) });
  }

  async function collect(id: string): Promise<void> {
    const { approvals } = await call<{ approvals: [IssuedApproval] }>("GET", `/v1/approval-requests/${id}`);
    setApproved(approvals[0].data);
  }

  async function send(to: string, data: string): Promise<void> {
    const wallet = await connectWallet([chain]);
    if (!sameAddress(wallet.address, address)) throw new Error(`Switch your wallet to ${shortAddress(address)} first.`);
    await onSent(await sendTransaction(wallet, to, data));
  }

  if (!asked) {
    return (
      <Form key="ask" submit="Continue" onSubmit={ask}>
        {children}
      </Form>
    );
  }
  if (!approved) {
    const { id, token, request } = asked;
    return (
      <RequestReview {...{ token, request }} onSettled={(how) => (how === "confirmed" ? collect(id) : onRejected())} />
    );
  }
  return (
    <Form
      key="send"
      submit="Send the transaction"
      onSubmit={() => send(asked.to, approved)}
      beside={<CopyButton text={approved}>Copy its data</CopyButton>}
    >
      <p>Approved. Your wallet now has to send it on {chain.name}, which costs gas.</p>
      <p class="muted small">
        If a thief sweeps its gas, give the data to <code>only2fa sponsor --target {asked.to}</code>, and another wallet
        pays.
      </p>
    </Form>
  );
}

/** The relayer checks an address's checksum, which is lost once the address is inside calldata. */
export function useAddressCheck({ chainId }: Chain): (address: string) => Promise<void> {
  const { call } = useSession();
  return (address) => call("POST", "/v1/sessions/challenge", { address, chainId });
}
