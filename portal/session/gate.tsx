import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { EnrolPage } from "../account/enrol-page";
import { Wizard } from "../account/wizard";
import { keepSession, relayer } from "../lib/relayer";
import { redirect, useRoute } from "../lib/router";
import { NewPasswordPage } from "../sign-in/new-password-page";
import { SecondStepPage } from "../sign-in/second-step-page";
import { SignInPage } from "../sign-in/sign-in-page";
import { useSession } from "./context";
import { SessionProvider } from "./provider";
import { Shell } from "./shell";

/** Keeps the route while the user signs in, so that a link from a mail lands where it points. */
export function Gate(): JSX.Element {
  const [state, setState] = useState<{ signedIn: boolean; why?: string }>({ signedIn: Boolean(relayer.token) });
  if (!state.signedIn) return <SignInPage notice={state.why} onSignedIn={() => setState({ signedIn: true })} />;

  function end(why?: string): void {
    keepSession(undefined);
    setState({ signedIn: false, why });
  }
  return (
    <SessionProvider onEnded={end}>
      <Stage />
    </SessionProvider>
  );
}

/** What the session still owes comes first. The relayer enforces that; this only shows the right page. */
function Stage(): JSX.Element {
  const { account, mayRecover, mustEnrol, mustChangePassword, enrolled } = useSession().session;
  const { path } = useRoute();
  if (path === "enrol") return <EnrolPage />;
  if (!account && !mayRecover) return <SecondStepPage />;
  if (mustChangePassword) return <NewPasswordPage />;
  if (path === "setup") return <Wizard />;
  if (mustEnrol || mayRecover || (path === "" && !enrolled)) return <Redirect to="setup" />;
  return <Shell />;
}

function Redirect({ to }: { to: string }): null {
  useLayoutEffect(() => redirect(to));
  return null;
}
