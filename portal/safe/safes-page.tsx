import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SafeStatus } from "../../sdk/safe";
import { Card } from "../ui/card";
import { AddressField } from "../ui/field";
import { Form } from "../ui/form";
import { PageTitle } from "../ui/page";
import { ApproveTransaction } from "./approve-transaction";
import { Protect, Unprotect } from "./change-protection";
import { ReviewDialog } from "./review-dialog";
import { isProtected, StatusCard } from "./safe-status";
import { useSafe, type OpenedSafe } from "./use-safe";

export function SafesPage(): JSX.Element {
  const { open, asked } = useSafe();
  const [shown, setShown] = useState<{ opened: OpenedSafe; status: SafeStatus }>();

  async function show(opened: OpenedSafe): Promise<void> {
    setShown({ opened, status: await opened.safe.inspect() });
  }

  async function lookUp(address: string): Promise<void> {
    setShown(undefined);
    await show(await open(address));
  }

  const props = shown && { ...shown, onChanged: () => show(shown.opened) };
  return (
    <>
      <PageTitle title="Safes" lead="Put your second factor in front of everything that a Safe holds." />

      <Card title="Choose a Safe" lead="Select the Safe's chain in your wallet, and the account that approves.">
        <Form submit="Open" onSubmit={(field) => lookUp(field("safe").trim())}>
          <AddressField name="safe" label="The Safe's address" />
        </Form>
      </Card>
      {props && (
        <>
          <StatusCard address={props.opened.safeAddress} status={props.status} />
          {!isProtected(props.status) && <Protect {...props} />}
          {props.status.guarded && <ApproveTransaction {...props} />}
          {props.status.guarded && <Unprotect {...props} />}
        </>
      )}
      {asked && <ReviewDialog {...asked} />}
    </>
  );
}
