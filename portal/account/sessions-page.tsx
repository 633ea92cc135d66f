import type { JSX } from "preact";
import type { SessionStatus } from "../../sdk/client/api-types";
import { clientName, formatTime, shortAddress } from "../lib/format";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { Badge, Row } from "../ui/card";
import { ConfirmButton } from "../ui/dialog";
import { Loaded } from "../ui/loaded";
import { PageTitle } from "../ui/page";
import { useWallets } from "../wallets/context";

interface Listed extends Pick<SessionStatus, "level" | "wallet"> {
  id: string;
  current: boolean;
  method: string;
  client: string | null;
  ip: string | null;
  createdAt: string;
}

const SIGN_IN_METHODS: Partial<Record<string, string>> = {
  wallet: "wallet key",
  password: "password",
  passkey: "passkey",
  recovery: "recovery wallet",
  platform: "platform's token",
};

export function SessionsPage(): JSX.Element {
  return (
    <>
      <PageTitle title="Sessions" lead="Everyone who is signed in to your account." />
      <div class="card stack">
        <Sessions />
      </div>
    </>
  );
}

export function Sessions(): JSX.Element {
  const { call } = useSession();
  // Shutting a key out ends sessions too.
  const list = useLoad(() => call<{ sessions: Listed[] }>("GET", "/v1/sessions"), [useWallets().value]);
  const endOthers = (): Promise<void> => call("DELETE", "/v1/sessions").then(list.reload);
  return (
    <Loaded from={list}>
      {({ sessions }) => (
        <>
          <ul class="rows">
            {sessions.map((session) => (
              <SessionRow key={session.id} {...session} />
            ))}
          </ul>
          <div class="actions">
            <ConfirmButton text="End the other sessions" title="End the other sessions?" action={endOthers}>
              Everyone else is signed out, and no device stays trusted. Whoever still has your key or password can sign
              in again, but approves nothing.
            </ConfirmButton>
          </div>
        </>
      )}
    </Loaded>
  );
}

function SessionRow({ current, method, wallet, client, ip, level, createdAt }: Listed): JSX.Element {
  const title = (
    <>
      {clientName(client)} {current && <Badge tone="success">This one</Badge>}{" "}
      {level !== "verified" && <Badge tone="warning">No second factor shown</Badge>}
    </>
  );
  const how = `By ${SIGN_IN_METHODS[method] ?? method} ${wallet ? shortAddress(wallet) : ""}`.trim();
  const detail = [how, ip && `from ${ip}`, formatTime(createdAt)].filter(Boolean).join(" · ");
  return <Row icon="device" title={title} detail={detail} />;
}
