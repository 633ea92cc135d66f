import type { JSX } from "preact";
import type { Answer } from "../factors/factor-prompt";
import { SessionPrompt } from "../factors/session-prompt";
import { formatTime } from "../lib/format";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { Notice } from "../ui/notice";

/** Also shown before the second factor, since an intruder may have replaced the one that the owner has. */
export function HoldNotice(): JSX.Element | null {
  const { session, call, forget } = useSession();
  if (!session.hold) return null;

  async function undo(answer: Answer): Promise<void> {
    await call("POST", "/v1/holds/undo", answer);
    forget("The change is undone, and everyone has been signed out. If you have a password, sign in and change it.");
  }

  return (
    <Notice tone="warning" title={`Your wallets are on hold until ${formatTime(session.hold.until)}`}>
      <p>A new second factor was added without an earlier one. No transaction is approved during the hold.</p>
      <DialogButton text="That was not me" title="Undo the change">
        {() => (
          <>
            <p>Show a factor that you had before. That removes the new ones, lifts the hold and signs everyone out.</p>
            <SessionPrompt purpose="undo" verb="Undo" answer={undo} />
          </>
        )}
      </DialogButton>
    </Notice>
  );
}
