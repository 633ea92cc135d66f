import type { JSX } from "preact";
import { hasCode } from "../../sdk/client/errors";
import { FactorPrompt } from "../factors/factor-prompt";
import { formatWait } from "../lib/format";
import { relayer } from "../lib/relayer";
import { ActionButton } from "../ui/action-button";
import { Fact } from "../ui/card";
import { Asker } from "./asker";
import { CallDetails } from "./call-details";
import { Forecast } from "./forecast";
import type { Request } from "./request";

interface Props {
  token: string;
  request: Request;
  /** Opened from a link, which anyone could have sent. Otherwise this very page made the request. */
  fromLink?: boolean;
  /** `elsewhere`: it was answered on another device, withdrawn, or has expired. */
  onSettled(how: "confirmed" | "rejected" | "elsewhere"): unknown;
}

/** What is asked, and below it the means to answer. */
export function RequestReview({ token, request, fromLink, onSettled }: Props): JSX.Element {
  const { chain, primaryWallet, calls, simulation } = request;

  async function post<Reply>(action: string, body?: object): Promise<Reply> {
    try {
      return await relayer.request("POST", `/v1/confirmations/${action}`, { token, ...body });
    } catch (error) {
      if (hasCode(error, "not_found", "conflict")) await onSettled("elsewhere");
      throw error;
    }
  }

  return (
    <>
      {fromLink && <Asker {...request} />}
      <dl class="facts">
        <Fact name="Chain">
          {chain.name} <span class="muted">({chain.chainId})</span>
        </Fact>
        <Fact name="Your wallet">
          <code>{primaryWallet}</code>
        </Fact>
      </dl>
      {calls.map((call, index) => (
        <CallDetails
          key={index}
          call={call}
          primaryWallet={primaryWallet}
          place={calls.length > 1 ? `Call ${index + 1} of ${calls.length}` : "Call"}
        />
      ))}
      {simulation && <Forecast simulation={simulation} primaryWallet={primaryWallet} />}
      <FactorPrompt
        readFirst
        factors={request.factors}
        verb={calls.length > 1 ? `Confirm all ${calls.length}` : "Confirm"}
        answer={(answer) => post("confirm", answer).then(() => onSettled("confirmed"))}
        challengePasskey={() => post("passkey-challenge")}
        sendCode={(factorId) => post("challenge", { factorId })}
        beside={<ActionButton action={() => post("reject").then(() => onSettled("rejected"))}>Reject</ActionButton>}
      />
      <p class="muted small">
        Answer only if your browser's address bar shows <strong>{location.host}</strong> and you know that address. An
        approval works once, within {formatWait(request.ttlSeconds)}.
      </p>
    </>
  );
}
