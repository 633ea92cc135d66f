import type { JSX } from "preact";
import type { Factor } from "../../sdk/client/api-types";
import { SessionPrompt } from "../factors/session-prompt";
import { useCapabilities } from "../lib/capabilities";
import { relayer } from "../lib/relayer";
import { Dialog } from "../ui/dialog";
import { useSession } from "./context";

export interface StepUpRequest {
  /** Why the relayer asks. */
  reason: string | undefined;
  settle(proved: boolean): void;
}

export function StepUp({ reason, settle }: StepUpRequest): JSX.Element {
  const { approvingTypes } = useCapabilities();
  const passkeyOnly = useSession().session.account?.passkeyOnly;
  const isStrong = ({ type, provisionalUntil }: Factor): boolean =>
    approvingTypes.includes(type) && !provisionalUntil && (!passkeyOnly || type === "passkey");
  const needsStrong = reason === "strong_proof_required";

  return (
    <Dialog title="Confirm that it is you" onClose={() => settle(false)}>
      {reason === "guarded_wallet" ? (
        <p>
          This wallet has been protected before, so its key alone changes nothing. Use a factor that you had then, your{" "}
          <a href="#/recover">recovery wallet</a>, or an{" "}
          <a href="#/enrol" onClick={() => settle(false)}>
            enrolment token
          </a>{" "}
          from the operator.
        </p>
      ) : (
        <p class="muted">
          {needsStrong
            ? "This change needs a factor that approves transactions and is not on hold."
            : "This change needs your second factor."}
        </p>
      )}
      <SessionPrompt
        purpose="verify"
        verb="Verify"
        only={needsStrong ? isStrong : undefined}
        answer={(answer) => relayer.request("POST", "/v1/sessions/verify", answer).then(() => settle(true))}
      />
    </Dialog>
  );
}
