import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SafeStatus } from "../../sdk/safe";
import { formatTime } from "../lib/format";
import { Card } from "../ui/card";
import { AddressField, Field, Select } from "../ui/field";
import { Form } from "../ui/form";
import { Notice } from "../ui/notice";
import type { OpenedSafe } from "./use-safe";

const REFUND_FIELDS = ["safeTxGas", "baseGas", "gasPrice", "gasToken", "refundReceiver"];
const TYPED_AS_IS = { class: "mono", autocomplete: "off", spellcheck: false };

/** For a transaction that was built in Safe's own app, which appends no approval. */
export function ApproveTransaction({
  opened: { safe },
  status,
}: {
  opened: OpenedSafe;
  status: SafeStatus;
}): JSX.Element {
  const [approved, setApproved] = useState<{ hash: string; until: Date }>();

  async function approve(field: (name: string) => string): Promise<void> {
    setApproved(undefined);
    const typed = (name: string): string | undefined => field(name).trim() || undefined;
    const optional = Object.fromEntries(["value", "data", ...REFUND_FIELDS].map((name) => [name, typed(name)]));
    const [to, nonce, operation] = [field("to").trim(), field("nonce").trim(), Number(field("operation"))];
    const transaction = { data: { ...optional, to, nonce, operation } };
    const hash = await safe.hashOf(transaction);
    if (hash !== (typed("hash")?.toLowerCase() ?? hash)) {
      throw new Error("These fields do not give that safeTxHash. Compare each of them with Safe's app.");
    }
    setApproved({ hash, ...(await safe.approveAhead(transaction)) });
  }

  return (
    <Card
      title="Approve a transaction"
      lead="Build and sign it in Safe's app. Before you execute it there, copy its fields here from its advanced details."
    >
      <Form submit="Review" onSubmit={approve}>
        <AddressField name="to" label="To" />
        <Field
          name="value"
          label="Value in wei"
          placeholder="0"
          inputMode="numeric"
          required={false}
          {...TYPED_AS_IS}
        />
        <Field
          name="data"
          label="Data"
          hint="The raw data, in full."
          placeholder="0x"
          required={false}
          {...TYPED_AS_IS}
        />
        <Select name="operation" label="Operation">
          <option value="0">0: call</option>
          <option value="1">1: delegatecall, as for a batch</option>
        </Select>
        <Field name="nonce" label="Nonce" defaultValue={String(status.nonce)} inputMode="numeric" {...TYPED_AS_IS} />
        <details>
          <summary>Gas and refund, if they are not zero</summary>
          <div class="stack">
            {REFUND_FIELDS.map((name) => (
              <Field key={name} name={name} label={name} required={false} {...TYPED_AS_IS} />
            ))}
          </div>
        </details>
        <Field
          name="hash"
          label="safeTxHash (optional)"
          hint="With it, a slip in copying shows before you spend a code."
          required={false}
          {...TYPED_AS_IS}
        />
      </Form>
      {approved && (
        <Notice tone="success" title="Approved" live>
          Execute the transaction <code>{approved.hash}</code> in Safe's app by{" "}
          {formatTime(approved.until.toISOString())}.
        </Notice>
      )}
    </Card>
  );
}
