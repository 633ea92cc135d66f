import type { JSX } from "preact";
import { useCapabilities } from "../lib/capabilities";
import { download } from "../lib/download";
import { CopyButton } from "../ui/copy-button";
import { Checkbox } from "../ui/field";
import { Form } from "../ui/form";

export function BackupCodes({ codes, onSaved }: { codes: string[]; onSaved(): unknown }): JSX.Element {
  const { issuer } = useCapabilities();
  const sheet = [`${issuer} backup codes for ${location.host}`, "Each works once.", "", ...codes, ""].join("\r\n");
  return (
    <Form submit="Continue" onSubmit={onSaved}>
      <p>
        Each code gets you in once if you lose your phone. They are shown this once: keep them apart from your wallet.
      </p>
      <ul class="codes" aria-label="Backup codes">
        {codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div class="actions">
        <button type="button" onClick={() => download("backup-codes.txt", new Blob([sheet], { type: "text/plain" }))}>
          Download
        </button>
        <CopyButton text={sheet}>Copy</CopyButton>
      </div>
      <Checkbox required>I have saved these codes</Checkbox>
    </Form>
  );
}
