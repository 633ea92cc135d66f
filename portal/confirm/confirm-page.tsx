import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../../sdk/client/errors";
import { relayer } from "../lib/relayer";
import { useLoad } from "../lib/use-load";
import { Icon } from "../ui/icon";
import { Loaded } from "../ui/loaded";
import { PageTitle, Solo, SoloPage } from "../ui/page";
import { Countdown } from "./countdown";
import type { Request } from "./request";
import { RequestReview } from "./request-review";

const OUTCOMES = {
  confirmed: ["check", "Confirmed", "Go back to the app, which can now send the transaction. You can close this page."],
  rejected: ["cross", "Rejected", "Nothing was approved. You can close this page."],
  gone: ["clock", "This request is no longer open", "It has expired or was withdrawn. Start again in the app."],
} as const;
type Outcome = keyof typeof OUTCOMES;

export function ConfirmPage({ token }: { token: string }): JSX.Element {
  const view = useLoad(() => relayer.request<Request>("POST", "/v1/confirmations/view", { token }));
  const [outcome, setOutcome] = useState<Outcome>();
  const request = view.value;

  if (outcome) return <OutcomePage outcome={outcome} />;
  if (hasCode(view.error, "not_found", "invalid_request")) return <OutcomePage outcome="gone" />;
  if (!request) {
    return (
      <SoloPage title="Approval request">
        <Loaded from={view}>{() => null}</Loaded>
      </SoloPage>
    );
  }
  if (request.state !== "pending") return <OutcomePage outcome={request.state} />;
  return (
    <Solo roomy>
      <div class="card stack">
        <div class="heading">
          <PageTitle title="Approve this transaction?" />
          <Countdown seconds={request.secondsLeft} onEnd={() => setOutcome("gone")} />
        </div>
        <RequestReview
          token={token}
          request={request}
          fromLink
          onSettled={(how) => (how === "elsewhere" ? view.reload() : setOutcome(how))}
        />
      </div>
    </Solo>
  );
}

function OutcomePage({ outcome }: { outcome: Outcome }): JSX.Element {
  const [icon, title, text] = OUTCOMES[outcome];
  return (
    <Solo>
      <div class={`card stack outcome ${outcome}`}>
        <Icon name={icon} />
        <PageTitle title={title} lead={text} />
      </div>
    </Solo>
  );
}
