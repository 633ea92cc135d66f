import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { useSession } from "../session/context";
import { Card } from "../ui/card";
import { PageTitle } from "../ui/page";
import { Factors } from "./factors";
import { PasskeyOnlyCard } from "./passkey-only-card";

export function SecurityPage(): JSX.Element {
  const { enrolled } = useSession().session;
  const [hasPasskey, setHasPasskey] = useState(false);
  return (
    <>
      <PageTitle title="Security" lead="What you show, besides your wallet or password, to sign in and to approve." />
      {enrolled ? (
        <>
          <Card title="Second factors">
            <Factors onLoaded={(factors) => setHasPasskey(factors.some(({ type }) => type === "passkey"))} />
          </Card>
          <PasskeyOnlyCard hasPasskey={hasPasskey} />
        </>
      ) : (
        <Card title="Two-factor authentication is off" lead="Protected contracts refuse your calls until it is on.">
          <div class="actions">
            <a class="button primary" href="#/setup">
              Set it up
            </a>
          </div>
        </Card>
      )}
    </>
  );
}
