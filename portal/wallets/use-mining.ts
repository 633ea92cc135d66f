import { useEffect, useState } from "preact/hooks";
import { useWallets, type Standing } from "./context";

const POLL_PAUSE_MS = 2000;

/** After `onSent`, asks again until the chain shows that the recovery wallet has changed. */
export function useMining({ recoveryWallet }: Standing): { mining: boolean; onSent(): void } {
  const { reload } = useWallets();
  const [sent, setSent] = useState<{ before: Standing["recoveryWallet"] }>();
  const mining = sent !== undefined && (recoveryWallet === sent.before || recoveryWallet === undefined);
  useEffect(() => {
    if (!mining) return setSent(undefined);
    void reload();
    const timer = setInterval(() => void reload(), POLL_PAUSE_MS);
    return () => clearInterval(timer);
  }, [mining]);
  return { mining, onSent: () => setSent({ before: recoveryWallet }) };
}
