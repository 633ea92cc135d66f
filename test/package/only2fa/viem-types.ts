// Only type-checked.
import { wrapProvider } from "only2fa/client";
import { custom, type CustomTransport, type EIP1193Provider } from "viem";

export function transportOf(injected: EIP1193Provider): CustomTransport {
  const provider = wrapProvider(injected, { relayer: "http://127.0.0.1:8080", askForCode: () => prompt("Code") });
  provider.on("accountsChanged", (accounts) => accounts.length);
  return custom(provider);
}
