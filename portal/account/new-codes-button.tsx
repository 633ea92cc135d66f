import type { JSX } from "preact";
import type { Enrolment } from "../../sdk/client/api-types";
import { HoldWarning } from "../factors/hold-warning";
import { useSession } from "../session/context";
import { DialogButton } from "../ui/dialog";
import { Form } from "../ui/form";

export function NewCodesButton(props: { kind?: "link"; onIssued(codes: string[]): Promise<void> }): JSX.Element {
  const { call } = useSession();
  async function issue(close: () => void): Promise<void> {
    const { backupCodes } = await call<Enrolment<"backup">>("POST", "/v1/factors", { type: "backup" });
    close();
    await props.onIssued(backupCodes);
  }
  return (
    <DialogButton kind={props.kind} text="Get new codes" title="Get new backup codes?">
      {(close) => (
        <Form submit="Get new codes" onSubmit={() => issue(close)}>
          <HoldWarning withToken={false} />
          <p>Any backup codes that you have now will stop working.</p>
        </Form>
      )}
    </DialogButton>
  );
}
