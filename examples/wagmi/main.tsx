import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { getAddress } from "viem";
import { hardhat } from "viem/chains";
import { createConfig, http, injected, WagmiProvider } from "wagmi";
import { App } from "./app";

const config = createConfig({ chains: [hardhat], connectors: [injected()], transports: { [hardhat.id]: http() } });
const query = new URLSearchParams(location.search);

createRoot(document.getElementById("app") as HTMLElement).render(
  <StrictMode>
    <WagmiProvider config={config}>
      <QueryClientProvider client={new QueryClient()}>
        <App relayer={query.get("relayer") ?? ""} vault={getAddress(query.get("vault") ?? "")} />
      </QueryClientProvider>
    </WagmiProvider>
  </StrictMode>,
);
