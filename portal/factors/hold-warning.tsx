import type { JSX } from "preact";
import { useSession } from "../session/context";
import { Notice } from "../ui/notice";

/** Shown before an approving factor is added on weak proof. Without fresh proof, a step-up comes first. */
export function HoldWarning({ withToken }: { withToken: boolean }): JSX.Element | null {
  const { strong, mayRecover, enrolled, freshUntil } = useSession().session;
  if (!withToken && (strong || mayRecover || (enrolled && !freshUntil))) return null;
  return (
    <Notice tone="warning" title="This will put your wallets on hold">
      You have not just shown a factor that approves transactions, so approvals will be refused for some days.
    </Notice>
  );
}
