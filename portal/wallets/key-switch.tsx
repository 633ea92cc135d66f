import type { JSX } from "preact";
import { shortAddress } from "../lib/format";
import { useSession } from "../session/context";
import { ConfirmButton } from "../ui/dialog";
import { useWallets, type Wallet } from "./context";

/** Shuts a stolen key out, or lets it back in. */
export function KeySwitch({ wallet: { address, signIn } }: { wallet: Wallet }): JSX.Element {
  const { call } = useSession();
  const { reload } = useWallets();
  const action = (): Promise<void> => call("PUT", `/v1/wallets/${address}/sign-in`, { allowed: !signIn }).then(reload);
  const key = shortAddress(address);
  return signIn ? (
    <ConfirmButton text="Shut this key out" title={`Shut ${key} out?`} action={action}>
      Its key will no longer sign in, for you or for anyone else, and your other sessions end. The wallet stays
      protected, and you still approve its calls here.
    </ConfirmButton>
  ) : (
    <ConfirmButton text="Let this key sign in" title={`Let ${key} sign in again?`} action={action}>
      Do this only if nobody else has its key.
    </ConfirmButton>
  );
}
