import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ConfirmedFactor } from "../../sdk/client/api-types";
import { AddAuthenticator } from "../factors/add-authenticator";
import { AddPasskey } from "../factors/add-passkey";
import { AddPhone } from "../factors/add-phone";
import { BackupCodes } from "../factors/backup-codes";
import { useCapabilities } from "../lib/capabilities";
import { redirect } from "../lib/router";
import { useSession } from "../session/context";
import { SignOutButton } from "../session/sign-out-button";
import { Notice } from "../ui/notice";
import { PageTitle, Solo } from "../ui/page";
import { WizardSummary } from "./wizard-summary";

const STEPS = {
  factor: ["Pair", "Set up two-factor authentication"],
  codes: ["Codes", "Save your backup codes"],
  phone: ["Phone", "Add a phone as a backup"],
  done: ["Done", "You are protected"],
} as const;
type Step = keyof typeof STEPS;

export function Wizard({ enrolmentToken }: { enrolmentToken?: string }): JSX.Element {
  const { factorTypes } = useCapabilities();
  const { session, refresh } = useSession();
  const [step, setStep] = useState<Step>("factor");
  const [byPasskey, setByPasskey] = useState(false);
  const [codes, setCodes] = useState<string[]>([]);
  // Only an account's first factor comes with codes.
  const [first] = useState(!session.enrolled);

  const steps = (Object.keys(STEPS) as Step[]).filter(
    (one) => (one !== "codes" || first) && (one !== "phone" || (first && factorTypes.includes("sms"))),
  );
  const advance = (): void => setStep(steps[steps.indexOf(step) + 1] ?? "done");

  function onAdded({ backupCodes = [] }: ConfirmedFactor): void {
    setCodes(backupCodes);
    advance();
  }

  const AddFactor = byPasskey ? AddPasskey : AddAuthenticator;
  return (
    <Solo>
      <div class="card stack">
        <ol class="steps" aria-label="Steps">
          {steps.map((one, index) => (
            <li
              key={one}
              class={index < steps.indexOf(step) ? "past" : undefined}
              aria-current={one === step && "step"}
            >
              {STEPS[one][0]}
            </li>
          ))}
        </ol>
        <PageTitle title={STEPS[step][1]} />
        {step === "factor" && session.mustEnrol && <Notice tone="info">Your role requires a second factor.</Notice>}
        {step === "factor" && <AddFactor enrolmentToken={enrolmentToken} onAdded={onAdded} />}
        {step === "codes" && <BackupCodes codes={codes} onSaved={advance} />}
        {step === "phone" && (
          <>
            <p>A text message can sign you in when your authenticator is not at hand.</p>
            <AddPhone
              type="sms"
              onAdded={advance}
              beside={
                <button type="button" onClick={advance}>
                  Skip
                </button>
              }
            />
          </>
        )}
        {step === "done" && <WizardSummary onDone={() => refresh().then(() => redirect("security"))} />}
      </div>
      {step === "factor" && (
        <div class="below">
          {factorTypes.includes("passkey") && (
            <button type="button" class="link" onClick={() => setByPasskey(!byPasskey)}>
              {byPasskey ? "Use an authenticator app instead" : "Use a passkey instead"}
            </button>
          )}
          {session.mustEnrol || session.mayRecover ? <SignOutButton /> : <a href="#/security">Not now</a>}
        </div>
      )}
    </Solo>
  );
}
