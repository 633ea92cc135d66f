import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { HoldNotice } from "../account/hold-notice";
import type { Answer } from "../factors/factor-prompt";
import { SessionPrompt } from "../factors/session-prompt";
import { keepDeviceToken, relayer } from "../lib/relayer";
import { useSession } from "../session/context";
import { SignOutButton } from "../session/sign-out-button";
import { Checkbox } from "../ui/field";
import { SoloPage } from "../ui/page";

export function SecondStepPage(): JSX.Element {
  const { session, refresh, withStepUp } = useSession();
  const [trustDevice, setTrustDevice] = useState(false);

  async function verify(answer: Answer): Promise<void> {
    const { deviceToken } = await withStepUp(() =>
      relayer.request<{ deviceToken?: string }>("POST", "/v1/sessions/verify", { ...answer, trustDevice }),
    );
    if (deviceToken) keepDeviceToken(deviceToken);
    await refresh();
  }

  const links = (
    <>
      {session.wallet && <a href="#/recover">Use a recovery wallet</a>}
      <a href="#/enrol">Use an enrolment token</a>
      <SignOutButton />
    </>
  );
  return (
    <SoloPage title="One more step" lead="Show your second factor to finish signing in." below={links}>
      <HoldNotice />
      <SessionPrompt purpose="verify" verb="Verify" answer={verify}>
        <Checkbox checked={trustDevice} onChange={() => setTrustDevice(!trustDevice)}>
          Trust this device
        </Checkbox>
      </SessionPrompt>
    </SoloPage>
  );
}
