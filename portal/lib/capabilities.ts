import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { FactorType } from "../../sdk/client/api-types";

export interface Chain {
  chainId: number;
  authenticator: string;
  safeGuard?: string;
  name: string;
  currency: string;
}

export interface Capabilities {
  issuer: string;
  factorTypes: FactorType[];
  approvingTypes: FactorType[];
  mail: boolean;
  chains: Chain[];
}

export const CapabilitiesContext = createContext<Capabilities>({
  issuer: "only2fa",
  factorTypes: [],
  approvingTypes: [],
  mail: false,
  chains: [],
});

export function useCapabilities(): Capabilities {
  return useContext(CapabilitiesContext);
}
