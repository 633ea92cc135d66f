import type { JSX } from "preact";
import type { SafeStatus } from "../../sdk/safe";
import { Badge, Card, Fact } from "../ui/card";
import { Notice } from "../ui/notice";

const OUT_OF_REACH = ["module", "earlier_allowances", "other_chains"];

export function isProtected({ guarded, open }: SafeStatus): boolean {
  return guarded && !open.some(({ door }) => door === "messages");
}

export function StatusCard({ address, status }: { address: string; status: SafeStatus }): JSX.Element {
  const { version, owners, threshold, approvers, guarded, open } = status;
  const inReach = open.filter(({ door }) => !OUT_OF_REACH.includes(door));
  return (
    <>
      <Card title="This Safe">
        <dl class="facts">
          <Fact name="Address">
            <code>{address}</code>
          </Fact>
          <Fact name="Second factor">
            {isProtected(status) ? (
              <Badge tone="success">Protected</Badge>
            ) : (
              <Badge tone="warning">{guarded ? "Partly protected" : "Not protected"}</Badge>
            )}
          </Fact>
          <Fact name="Signatures">
            {threshold} of {owners.length}, on Safe {version}
          </Fact>
          {guarded && (
            <Fact name="Approvers">
              {approvers.map(({ address }) => (
                <div key={address}>
                  <code>{address}</code>
                </div>
              ))}
            </Fact>
          )}
        </dl>
        {inReach.map(({ door, message }) => (
          <Notice key={door} tone={guarded ? "danger" : "warning"}>
            {message}
          </Notice>
        ))}
      </Card>
      <Card title="What stays out of reach" lead="No second factor stops these.">
        {open
          .filter(({ door }) => OUT_OF_REACH.includes(door))
          .map(({ door, message }) => (
            <Notice key={message} tone={door === "module" ? "danger" : "info"}>
              {message}
            </Notice>
          ))}
      </Card>
    </>
  );
}
