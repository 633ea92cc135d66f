import type { JSX } from "preact";
import { ConfirmPage } from "./confirm/confirm-page";
import { CapabilitiesContext, type Capabilities } from "./lib/capabilities";
import { relayer } from "./lib/relayer";
import { useRoute } from "./lib/router";
import { useLoad } from "./lib/use-load";
import { Gate } from "./session/gate";
import { ForgotPasswordPage } from "./sign-in/forgot-password-page";
import { RecoverPage } from "./sign-in/recover-page";
import { SetPasswordPage } from "./sign-in/set-password-page";
import { SignUpPage } from "./sign-in/sign-up-page";
import { Loaded } from "./ui/loaded";

export function App(): JSX.Element {
  const capabilities = useLoad(() => relayer.request<Capabilities>("GET", "/v1/capabilities"));
  if (!capabilities.value) {
    return (
      <main class="narrow">
        <Loaded from={capabilities}>{() => null}</Loaded>
      </main>
    );
  }
  return (
    <CapabilitiesContext.Provider value={capabilities.value}>
      <Routes />
    </CapabilitiesContext.Provider>
  );
}

/** The pages that need no session. All others lie behind the gate. */
function Routes(): JSX.Element {
  const { path, token } = useRoute();
  switch (path) {
    case "confirm":
      // The key makes another link a new page, with nothing left of what was typed for the last.
      return <ConfirmPage key={token} token={token} />;
    case "set-password":
      return <SetPasswordPage key={token} token={token} />;
    case "forgot-password":
      return <ForgotPasswordPage />;
    case "sign-up":
      return <SignUpPage />;
    case "recover":
      return <RecoverPage />;
    default:
      return <Gate />;
  }
}
