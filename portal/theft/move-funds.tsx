import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { encodeCall, isHex } from "../../sdk/protocol/abi-words";
import { parseWei, sameAddress, shortAddress } from "../lib/format";
import { DialogButton } from "../ui/dialog";
import { AddressField, Field, Select } from "../ui/field";
import { Notice } from "../ui/notice";
import { ApproveAndSend, useAddressCheck } from "../wallets/approve-and-send";
import type { Standing } from "../wallets/context";

/** The selectors of `withdrawTo(address,uint256)` and `withdrawTokenTo(address,address,uint256)`. */
const WITHDRAW_TO = "0x205c2878";
const WITHDRAW_TOKEN_TO = "0x223c217b";

type Kind = "coin" | "token" | "other";

/** A dapp signs in with the wallet's key, which is shut out by now. So the portal makes the call. */
export function MoveFunds({ namesChain, ...standing }: Standing & { namesChain: boolean }): JSX.Element {
  const text = `Move funds of ${shortAddress(standing.address)}${namesChain ? ` on ${standing.chain.name}` : ""}`;
  return (
    <DialogButton text={text} title="Move funds">
      {(close) => <Withdrawal {...standing} onRejected={close} />}
    </DialogButton>
  );
}

function Withdrawal({ address, chain, onRejected }: Standing & { onRejected(): void }): JSX.Element {
  const [kind, setKind] = useState<Kind>("coin");
  const [sent, onSent] = useState<string>();
  const check = useAddressCheck(chain);

  async function dataOf(field: (name: string) => string): Promise<string> {
    if (kind === "other") {
      if (!isHex(field("data"))) throw new Error("The call data must be 0x and pairs of hex digits.");
      return field("data");
    }
    const recipient = field("recipient");
    if (sameAddress(recipient, address)) throw new Error("That is the stolen wallet. Name a new one.");
    await check(recipient);
    if (kind === "coin") return encodeCall(WITHDRAW_TO, recipient, parseWei(field("amount")));
    return encodeCall(WITHDRAW_TOKEN_TO, field("token"), recipient, BigInt(field("units")));
  }
  const callOf = async (field: (name: string) => string): Promise<{ to: string; data: string }> => ({
    to: field("contract"),
    data: await dataOf(field),
  });

  if (sent) {
    return (
      <Notice tone="success" title="Sent" live>
        The transaction is <code>{sent}</code>
      </Notice>
    );
  }
  return (
    <ApproveAndSend {...{ address, chain, callOf, onSent, onRejected }}>
      <AddressField name="contract" label="Contract that holds the funds" />
      <Select label="Its function" value={kind} onChange={(event) => setKind(event.currentTarget.value as Kind)}>
        <option value="coin">withdrawTo, for {chain.currency}</option>
        <option value="token">withdrawTokenTo, for a token</option>
        <option value="other">Another, as call data</option>
      </Select>
      {kind === "other" ? (
        <Field
          name="data"
          label="Call data"
          hint="Ask the dapp's makers for a call that pays a new wallet."
          class="mono"
        />
      ) : (
        <AddressField name="recipient" label="New wallet" />
      )}
      {kind === "coin" && <Field name="amount" label={`Amount in ${chain.currency}`} inputMode="decimal" />}
      {kind === "token" && <AddressField name="token" label="Token" />}
      {kind === "token" && (
        <Field name="units" label="Amount in the token's smallest unit" inputMode="numeric" pattern="\s*\d{1,77}\s*" />
      )}
    </ApproveAndSend>
  );
}
