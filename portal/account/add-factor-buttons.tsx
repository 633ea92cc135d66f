import type { JSX } from "preact";
import type { Factor } from "../../sdk/client/api-types";
import { AddAuthenticator } from "../factors/add-authenticator";
import { AddPasskey } from "../factors/add-passkey";
import { AddPhone } from "../factors/add-phone";
import { useCapabilities } from "../lib/capabilities";
import { DialogButton } from "../ui/dialog";
import { NewCodesButton } from "./new-codes-button";

interface Props {
  factors: Factor[];
  onChanged(backupCodes?: string[]): Promise<void>;
}

export function AddFactorButtons({ factors, onChanged }: Props): JSX.Element {
  const { factorTypes } = useCapabilities();
  const has = (wanted: Factor["type"]): boolean => factors.some(({ type }) => type === wanted);
  const phoneType = (["sms", "voice"] as const).find((type) => factorTypes.includes(type));
  const then = (close: () => void) => () => onChanged().then(close);
  return (
    <div class="actions">
      {factorTypes.includes("passkey") && (
        <DialogButton text="Add a passkey" title="Add a passkey">
          {(close) => <AddPasskey onAdded={then(close)} />}
        </DialogButton>
      )}
      <DialogButton text={has("totp") ? "Pair another device" : "Pair an authenticator"} title="Pair an authenticator">
        {(close) => <AddAuthenticator onAdded={then(close)} />}
      </DialogButton>
      {phoneType && !has(phoneType) && (
        <DialogButton text="Add a phone" title="Add a phone">
          {(close) => <AddPhone type={phoneType} onAdded={then(close)} />}
        </DialogButton>
      )}
      {!has("backup") && <NewCodesButton onIssued={onChanged} />}
    </div>
  );
}
