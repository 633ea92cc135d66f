import type { ComponentChildren, JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { hasCode, TwoFactorError } from "../../sdk/client/errors";
import { relayer } from "../lib/relayer";
import { useLoad } from "../lib/use-load";
import { Loaded } from "../ui/loaded";
import { SoloPage } from "../ui/page";
import { SessionContext, type CurrentSession, type SignedIn } from "./context";
import { StepUp, type StepUpRequest } from "./step-up";

interface Props {
  onEnded(why?: string): void;
  children: ComponentChildren;
}

export function SessionProvider({ onEnded, children }: Props): JSX.Element {
  const [stepUp, setStepUp] = useState<StepUpRequest>();
  const asking = useRef<Promise<boolean> | undefined>(undefined);
  const current = useLoad(() => watched(() => relayer.request<CurrentSession>("GET", "/v1/sessions/current")));

  async function watched<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (hasCode(error, "invalid_session")) onEnded("Your session has ended. Sign in again.");
      throw error;
    }
  }

  async function withStepUp<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await watched(work);
    } catch (error) {
      if (!hasCode(error, "verification_required")) throw error;
      // Calls that are refused together wait on one dialog.
      asking.current ??= new Promise((settle) => setStepUp({ reason: error.reason, settle }));
      const proved = await asking.current;
      asking.current = undefined;
      setStepUp(undefined);
      if (!proved) throw new TwoFactorError("cancelled", "This needs your second factor.");
      await current.reload();
      // A text message may be fresh proof and still not enough.
      return withStepUp(work);
    }
  }

  async function signOut(): Promise<void> {
    await relayer.signOut().catch((error: unknown) => {
      // The token is forgotten either way; one that no route takes any more needs no ending.
      if (hasCode(error, "relayer_unreachable")) throw error;
    });
    onEnded();
  }

  if (!current.value) {
    if (!current.error) return <div aria-busy="true" />;
    return (
      <SoloPage
        title="Your account"
        below={
          <button type="button" class="link" onClick={() => onEnded()}>
            Sign in again
          </button>
        }
      >
        <Loaded from={current}>{() => null}</Loaded>
      </SoloPage>
    );
  }
  const signedIn: SignedIn = {
    session: current.value,
    call: (method, path, body) => withStepUp(() => relayer.request(method, path, body)),
    withStepUp,
    refresh: current.reload,
    signOut,
    forget: onEnded,
  };
  return (
    <SessionContext.Provider value={signedIn}>
      {children}
      {stepUp && <StepUp {...stepUp} />}
    </SessionContext.Provider>
  );
}
