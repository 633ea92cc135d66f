import type { JSX } from "preact";
import { encodeCall } from "../../sdk/protocol/abi-words";
import { sameAddress } from "../lib/format";
import { DialogButton } from "../ui/dialog";
import { AddressField } from "../ui/field";
import { ApproveAndSend, useAddressCheck } from "./approve-and-send";
import type { Standing } from "./context";

/** The selector of `setRecoveryWallet(address)`. */
const SET_RECOVERY_WALLET = "0xcd00c538";

export function NameRecoveryWallet({ standing, onSent }: { standing: Standing; onSent(): void }): JSX.Element {
  const { address, chain, hasEscapes } = standing;
  const check = useAddressCheck(chain);

  async function callOf(field: (name: string) => string): Promise<{ to: string; data: string }> {
    const recovery = field("recovery");
    if (sameAddress(recovery, address) || BigInt(recovery) === 0n) throw new Error("Name another wallet of yours.");
    await check(recovery);
    return { to: chain.authenticator, data: encodeCall(SET_RECOVERY_WALLET, recovery) };
  }

  return (
    <DialogButton kind="link" text="Name one" title="Name a recovery wallet">
      {(close) => (
        <ApproveAndSend {...{ address, chain, callOf, onSent }} onRejected={close}>
          <p>
            It can replace a lost second factor, so keep its key apart from this wallet's.{" "}
            {hasEscapes
              ? "It can also get your funds out if this server is gone."
              : "On this chain it is named once, for good."}
          </p>
          <AddressField name="recovery" label="Recovery wallet" />
        </ApproveAndSend>
      )}
    </DialogButton>
  );
}
