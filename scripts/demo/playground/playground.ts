import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { computeAddress, parseEther } from "ethers";
import hre from "hardhat";
import { createApp } from "../../../relayer/http/app";
import { startServices, type Parts } from "../../../relayer/services";
import { generateKey } from "../../../relayer/settings/keys";
import { parseSettings } from "../../../relayer/settings/parse-settings";
import type { Config } from "../../../relayer/settings/settings";
import { serveLocalChain } from "../../support/local-chain";
import { createDemoAdmin } from "./admin";
import { dappSite, relayerSite } from "./sites";

export interface Playground {
  dappUrl: string;
  portalUrl: string;
  wallet: string;
  vault: string;
  admin: { email: string; password: string };
  close(): Promise<void>;
}

/** On loopback only. A port that is taken makes way for any free one. */
async function listenNear(port: number): Promise<{ server: Server; url: string }> {
  const server = createServer();
  await once(server.listen(port, "127.0.0.1"), "listening").catch(() =>
    once(server.listen(0, "127.0.0.1"), "listening"),
  );
  // A host name, because browsers refuse passkeys on an IP address.
  return { server, url: `http://localhost:${(server.address() as AddressInfo).port}` };
}

async function deploy(signer: string): Promise<{ authenticator: string; vault: string; wallet: string }> {
  const [owner, user] = await hre.ethers.getSigners();
  if (!owner || !user) throw new Error("Hardhat's chain has fewer than two accounts.");
  const authenticator = await hre.ethers.deployContract("TwoFactorAuthentication", [owner, [signer]]);
  const vault = await hre.ethers.deployContract("Vault", [authenticator]);
  await vault.connect(user).deposit({ value: parseEther("10") });
  return { authenticator: await authenticator.getAddress(), vault: await vault.getAddress(), wallet: user.address };
}

/** A local chain, a relayer and the demo dapp. Keys and data are new each time, and gone when it closes. */
export async function startPlayground(ports: { dapp: number; relayer: number }, parts: Parts): Promise<Playground> {
  const signer = generateKey();
  const { authenticator, vault, wallet } = await deploy(computeAddress(signer));
  const chain = await serveLocalChain();
  const [dapp, relayer] = [await listenNear(ports.dapp), await listenNear(ports.relayer)];
  const listed = {
    address: vault,
    name: "Demo vault",
    abi: join(hre.config.paths.root, "abi/Vault.json"),
    units: { "withdraw.amount": { symbol: "ETH", decimals: 18 } },
    requireConfirmation: true,
  };
  const config: Config = {
    http: { publicUrl: relayer.url, allowedOrigins: [dapp.url] },
    keys: { signer, encryption: [generateKey()] },
    chains: [{ chainId: chain.chainId, rpcUrl: chain.rpcUrl, authenticator, contracts: [listed] }],
    mail: { printMessages: true },
    services: { mfa: { mode: "single", printMessages: true } },
  };
  const folder = mkdtempSync(join(tmpdir(), "only2fa-start-"));
  const services = await startServices(parseSettings(config, folder), parts);
  relayer.server.on("request", relayerSite(wallet, createApp(services)));
  dapp.server.on("request", dappSite(wallet, { relayerUrl: relayer.url, vault }));

  return {
    dappUrl: `${dapp.url}/`,
    portalUrl: `${relayer.url}/portal/`,
    wallet,
    vault,
    admin: await createDemoAdmin(services),
    async close() {
      for (const { server } of [dapp, relayer]) server.close().closeAllConnections();
      await services.close();
      await chain.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
