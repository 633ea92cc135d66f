import type { JSX } from "preact";
import { clientName, formatDate } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { ActionButton } from "../ui/action-button";
import { Row } from "../ui/card";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";

interface Device {
  id: string;
  /** Its `User-Agent`. */
  name: string;
  lastUsedAt: string;
  expiresAt: string;
}

export function DevicesPage(): JSX.Element {
  const { call } = useSession();
  const list = useLoad(() => call<{ devices: Device[] }>("GET", "/v1/devices"));
  const revoke = ({ id }: Device): Promise<void> => call("DELETE", `/v1/devices/${id}`).then(list.reload);
  return (
    <>
      <PageTitle
        title="Trusted devices"
        lead="They sign in without a second factor. Approvals and changes still need one."
      />
      <div class="card">
        <Loaded from={list}>
          {({ devices }) =>
            devices.length === 0 ? (
              <p class="empty">No device is trusted. To trust one, tick the box when you sign in on it.</p>
            ) : (
              <ul class="rows">
                {devices.map((device) => (
                  <Row
                    key={device.id}
                    icon="device"
                    title={clientName(device.name)}
                    detail={`Last used ${formatDate(device.lastUsedAt)} · trusted until ${formatDate(device.expiresAt)}`}
                  >
                    <ActionButton
                      kind="link"
                      label={`Stop trusting ${clientName(device.name)}`}
                      action={() => revoke(device)}
                    >
                      Stop trusting
                    </ActionButton>
                  </Row>
                ))}
              </ul>
            )
          }
        </Loaded>
      </div>
    </>
  );
}
