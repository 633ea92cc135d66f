import type { JSX } from "preact";
import type { Enrolment } from "../../sdk/client/api-types";
import { relayer } from "../lib/relayer";
import { useLoad } from "../lib/use-load";
import { useSession } from "../session/context";
import { CopyButton } from "../ui/copy-button";
import { CodeField } from "../ui/field";
import { Form } from "../ui/form";
import { Loaded } from "../ui/loaded";
import type { EnrolmentProps } from "./enrolment";
import { HoldWarning } from "./hold-warning";

export function AddAuthenticator({ enrolmentToken, onAdded }: EnrolmentProps): JSX.Element {
  const { call } = useSession();
  const pending = useLoad(() => call<Enrolment<"totp">>("POST", "/v1/factors", { type: "totp", enrolmentToken }));
  return (
    <Loaded from={pending}>
      {({ id, qr, uri, secret }) => (
        <Form submit="Activate" onSubmit={async (field) => onAdded(await relayer.confirmFactor(id, field("code")))}>
          <HoldWarning withToken={Boolean(enrolmentToken)} />
          <p>Scan this with an authenticator app, such as Aegis, 1Password or Google Authenticator.</p>
          <img class="qr" src={qr} alt="QR code for your authenticator app" />
          <details>
            <summary>Type a key instead</summary>
            <div class="stack">
              <code class="secret">{secret.replace(/.{4}(?!$)/g, "$& ")}</code>
              <div class="actions">
                <CopyButton text={secret}>Copy key</CopyButton>
                <a class="button" href={uri}>
                  Open in app
                </a>
              </div>
            </div>
          </details>
          <CodeField label="Code that the app shows" />
        </Form>
      )}
    </Loaded>
  );
}
