import type { JSX } from "preact";
import { useRoute } from "../lib/router";
import { useLoad } from "../lib/use-load";
import { useAccount, useSession } from "../session/context";
import { Loaded } from "../ui/loaded";
import { Notice } from "../ui/notice";
import { PageTitle } from "../ui/page";

export function ConfirmEmailPage(): JSX.Element {
  const { call, refresh } = useSession();
  const { email, emailConfirmed } = useAccount();
  const { token } = useRoute();
  const confirmed = useLoad(async () => {
    // A reload must not call a link that has done its work wrong.
    if (!emailConfirmed) await call("POST", "/v1/email-confirmations/complete", { token }).then(refresh);
    return true;
  }, [token]);
  return (
    <>
      <PageTitle title="Confirm your email" />
      <Loaded from={confirmed}>
        {() => (
          <Notice tone="success" live>
            {email} is confirmed.
          </Notice>
        )}
      </Loaded>
    </>
  );
}
