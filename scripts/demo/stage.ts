// What the demo's scenes share: a local chain, the real relayer over HTTP, and a way to tell what happens.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { parseEther, Wallet } from "ethers";
import hre from "hardhat";
import { generateSync } from "otplib";
import { createLog, type Log } from "../../relayer/common/log";
import { createApp } from "../../relayer/http/app";
import { listen } from "../../relayer/http/listen";
import { startServices } from "../../relayer/services";
import { generateKey } from "../../relayer/settings/keys";
import { parseSettings } from "../../relayer/settings/parse-settings";
import type { Config } from "../../relayer/settings/settings";
import { explainError, RelayerClient } from "../../sdk/client";
import type { LocalChain } from "../support/local-chain";

const { ethers } = hre;

export interface Stage {
  chainId: number;
  rpcUrl: string;
  authenticator: string;
  /** The relayer's. */
  url: string;
  /** What has been mailed since the last call, where `mail.printMessages` is set. */
  newMail(): Promise<string[]>;
  /** For good: its store goes with it. */
  stopRelayer(): Promise<void>;
}

export interface Enrolled {
  relayer: RelayerClient;
  /** The authenticator app's next code. The relayer takes it one step early, which saves a 30-second wait. */
  code: string;
  backupCodes: string[];
}

/** Settings for a scene, given its authenticator. `chain` is added to the chain's own. */
export type Props = (authenticator: string) => Promise<{ config?: Config; chain?: object }>;

/** Plays a scene with an authenticator and a relayer of its own. */
export async function withStage(
  { chainId, rpcUrl }: LocalChain,
  play: (stage: Stage) => Promise<void>,
  props?: Props,
): Promise<void> {
  const [owner] = await ethers.getSigners();
  const signer = new Wallet(generateKey());
  const authenticator = await (await ethers.deployContract("TwoFactorAuthentication", [owner, [signer]])).getAddress();
  const { config, chain } = (await props?.(authenticator)) ?? {};
  const folder = mkdtempSync(join(tmpdir(), "only2fa-demo-"));
  const keys = { signer: signer.privateKey, encryption: [generateKey()] };
  const chains = [{ chainId, rpcUrl, authenticator, ...chain }];
  const { log, mail } = logKeepingMail();
  const services = await startServices(parseSettings({ keys, chains, ...config }, folder), { log });
  const server = await listen(createApp(services), { host: "127.0.0.1", port: 0 });

  let stopped: Promise<void> | undefined;
  const stop = async (): Promise<void> => {
    await server.close();
    await services.close();
    rmSync(folder, { recursive: true });
  };
  const stopRelayer = (): Promise<void> => (stopped ??= stop());
  const newMail = async (): Promise<string[]> => {
    while (await services.db.selectFrom("outbox").select("id").executeTakeFirst()) await pause(50);
    return mail.splice(0);
  };
  const url = `http://127.0.0.1:${server.port}`;
  await play({ chainId, rpcUrl, authenticator, url, newMail, stopRelayer }).finally(stopRelayer);
}

/** Prints the relayer's warnings and errors, but for the mails among them. */
function logKeepingMail(): { log: Log; mail: string[] } {
  const mail: string[] = [];
  const printing = createLog("warn");
  const warn: Log["warn"] = (fields, message) =>
    message.startsWith("Mail to ") ? void mail.push(message) : printing.warn(fields, message);
  const quiet = (): void => undefined;
  return {
    mail,
    log: { debug: quiet, info: quiet, warn, error: (fields, message) => printing.error(fields, message) },
  };
}

export async function fundedWallet(ether = "100"): Promise<Wallet> {
  const wallet = new Wallet(generateKey(), ethers.provider);
  const [bank] = await ethers.getSigners();
  await bank?.sendTransaction({ to: wallet, value: parseEther(ether) });
  return wallet;
}

/** Signs in with the wallet and enrols an authenticator app. */
export async function enrol({ url, chainId }: Stage, wallet: Wallet): Promise<Enrolled> {
  const relayer = new RelayerClient(url);
  await relayer.signIn(wallet, chainId);
  const { id, secret } = await relayer.addFactor({ type: "totp" });
  const codeIn = (seconds: number): string => generateSync({ secret, epoch: Math.floor(Date.now() / 1000) + seconds });
  const { backupCodes = [] } = await relayer.confirmFactor(id, codeIn(0));
  return { relayer, code: codeIn(30), backupCodes };
}

export function scene(title: string): void {
  console.log(`\n── ${title} ──`);
}

export function actor(who: string): void {
  console.log(`\n${who}`);
}

export function did(what: string): void {
  console.log(`  ✔ ${what}`);
}

/** Fails the demo unless the attack fails, and for the expected reason. */
export async function refused(attack: string, reason: RegExp, attempt: () => Promise<unknown>): Promise<void> {
  const words = await attempt().then(
    () => assert.fail(`Not refused: ${attack}`),
    (error: unknown) => explainError(error),
  );
  assert.match(words, reason);
  console.log(`  ✘ ${attack}\n      ${words}`);
}
