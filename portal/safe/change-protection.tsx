import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { MetaTransaction, SafeStatus } from "../../sdk/safe";
import { formatTime } from "../lib/format";
import { ActionButton } from "../ui/action-button";
import { Card } from "../ui/card";
import { Checkbox } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import { saveForBuilder } from "./builder-file";
import type { OpenedSafe } from "./use-safe";

interface Props {
  opened: OpenedSafe;
  status: SafeStatus;
  onChanged(): Promise<void>;
}

/** Runs the calls if this wallet's signature is enough, and otherwise leaves them to Safe's app. */
function useChange(name: string, { opened, status, onChanged }: Props) {
  const { safe, safeAddress, address, chain } = opened;
  const [waiting, setWaiting] = useState<MetaTransaction[]>();
  const [until, setUntil] = useState<Date>();

  async function run(calls: MetaTransaction[]): Promise<void> {
    if (status.threshold === 1 && status.owners.includes(address.toLowerCase())) {
      await safe.execute(await safe.batch(calls));
      return onChanged();
    }
    // A new approver's consent is to one call of the batch, so it holds however Safe's app wraps that.
    if (!status.guarded) setUntil((await safe.approveAhead(await safe.batch(calls))).until);
    setWaiting(calls);
  }

  const handOver = waiting && (
    <>
      <Notice tone="info" title="The owners finish this in Safe's app" live>
        Load the file in its Transaction Builder, and collect the signatures.{" "}
        {until
          ? `Your approval lasts until ${formatTime(until.toISOString())}. If they take longer, approve here again then.`
          : "Then approve that transaction here, and execute it there."}
      </Notice>
      <div class="actions">
        <ActionButton action={() => saveForBuilder(name, chain.chainId, safeAddress, waiting)}>
          Save the file
        </ActionButton>
      </div>
    </>
  );
  return { run, handOver };
}

export function Protect(props: Props): JSX.Element {
  const { opened, status } = props;
  const { run, handOver } = useChange("Protect the Safe", props);
  const otherGuard = status.guard !== opened.chain.safeGuard?.toLowerCase() && status.guard;

  async function protect(field: (name: string) => string, data: FormData): Promise<void> {
    const acceptModules = data.getAll("module").map(String);
    await run(await opened.safe.setUpCalls({ acceptModules, replaceGuard: field("guard") }));
  }

  return (
    <Card title="Protect it">
      <Form submit="Protect this Safe" onSubmit={protect}>
        <p>
          Each transaction will need the second factor of <code>{opened.address}</code> as well as the owners. If this
          relayer is ever lost, that wallet's recovery wallet and the owners remove the guard after 14 days.
        </p>
        <p>Dapps will no longer take the Safe's off-chain signatures. Choose on-chain signing in Safe's app.</p>
        {status.modules.map((module) => (
          <Checkbox key={module} name="module" value={module}>
            I accept that the module <code>{module}</code> needs no second factor.
          </Checkbox>
        ))}
        {otherGuard && (
          <Checkbox name="guard" value={otherGuard}>
            I accept that the guard <code>{otherGuard}</code> is replaced, and its checks end.
          </Checkbox>
        )}
      </Form>
      {handOver}
    </Card>
  );
}

export function Unprotect(props: Props): JSX.Element {
  const { run, handOver } = useChange("Remove the protection", props);
  return (
    <Card title="Remove it">
      <Form danger submit="Remove the protection" onSubmit={async () => run(await props.opened.safe.removalCalls())}>
        <p>The owners' keys alone will be enough again. If one of them is stolen, replace that owner first.</p>
      </Form>
      {handOver}
    </Card>
  );
}
