import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { formatEther, parseEther, type Wallet } from "ethers";
import hre from "hardhat";
import { DAY, SECOND } from "../../relayer/common/clock";
import { RelayerClient } from "../../sdk/client";
import type { LocalChain } from "../support/local-chain";
import { actor, did, enrol, fundedWallet, refused, scene, withStage, type Stage } from "./stage";

const { ethers } = hre;
const EMAIL = "alice@example.com";
const PASSWORD = "a password that only she knows";

/** The owner evicts a thief and moves her funds: first with the relayer, then without it. */
export function theftScene(chain: LocalChain): Promise<void> {
  scene("The owner wins");
  return withStage(chain, play, async () => ({ config: { mail: { printMessages: true } } }));
}

async function play(stage: Stage): Promise<void> {
  const { url, chainId } = stage;
  const [alice, recovery, fresh] = [await fundedWallet(), await fundedWallet(), await fundedWallet("0")];
  const primaryWallet = alice.address;
  const authenticator = await ethers.getContractAt("TwoFactorAuthentication", stage.authenticator);
  const vault = await ethers.deployContract("Vault", [authenticator]);
  const withdrawal = (ether: string) => vault.withdrawTo.populateTransaction(fresh, parseEther(ether));
  const saved = async (): Promise<string> => formatEther(await ethers.provider.getBalance(fresh));

  actor(`Alice (${primaryWallet})`);
  const { relayer, code, backupCodes } = await enrol(stage, alice);
  const backupCode = (): string => backupCodes.pop() ?? "";
  async function approveAndSend(call: { to: string; data: string }, code: string): Promise<void> {
    const [approval] = await relayer.approve({ chainId, primaryWallet, code, calls: [call] });
    await alice.sendTransaction({ to: call.to, data: approval?.data });
  }
  await relayer.request("PATCH", "/v1/account", { email: EMAIL });
  await relayer.request("PUT", "/v1/account/password", { password: PASSWORD });
  await approveAndSend(await authenticator.setRecoveryWallet.populateTransaction(recovery), backupCode());
  await vault.connect(alice).deposit({ value: parseEther("10") });
  did("enrols, gives an email address and a password, names a recovery wallet, and deposits 10 ETH");
  await stage.newMail();

  actor("A thief who has her private key");
  const thief = new RelayerClient(url);
  await thief.signIn(alice, chainId);
  did("signs in");
  const calls = [await vault.withdraw.populateTransaction(parseEther("10"))];
  const guess = (): Promise<unknown> => thief.approve({ chainId, primaryWallet, code: "000000", calls });
  for (let turn = 0; turn < 5; turn++) await guess().catch(() => undefined);
  await refused("guesses at her code, again and again", /Too many wrong codes/, guess);

  actor("Alice");
  const mail = (await stage.newMail()).find((text) => text.includes("wrong codes"));
  assert(mail);
  did(`is told: ${mail.replaceAll("\n", "\n      ")}`);
  relayer.token = (
    await relayer.request<{ token: string }>("POST", "/v1/sessions", { email: EMAIL, password: PASSWORD })
  ).token;
  await relayer.request("POST", "/v1/sessions/verify", { code: backupCode() });
  await relayer.request("PUT", `/v1/wallets/${primaryWallet}/sign-in`, { allowed: false });
  did("signs in with her password and a backup code, and shuts the key out");
  await approveAndSend(await withdrawal("6"), code);
  assert.equal(await saved(), "6.0");
  did(`approves with her authenticator app, and has ${await saved()} ETH paid to a new wallet`);

  actor("The thief");
  await refused("goes on in his session", /Sign in again/, () => thief.listFactors());
  await refused("signs in again", /stolen/, () => thief.signIn(alice, chainId));

  actor("The relayer stops for good. Alice");
  await stage.stopRelayer();
  const rest = await withdrawal("4");
  const escape = (step: string, keyVariable: string, key: Wallet): Promise<unknown> =>
    only2fa(["escape", step, "--rpc-url", stage.rpcUrl, "--wallet", primaryWallet, "--target", rest.to, rest.data], {
      [keyVariable]: key.privateKey,
    });
  await escape("announce", "ONLY2FA_RECOVERY_KEY", recovery);
  did("announces the withdrawal of the rest with her recovery wallet: only2fa escape announce");
  await refused("sends it at once", /ready/, () => escape("send", "ONLY2FA_CALLER_KEY", alice));
  await ethers.provider.send("evm_increaseTime", [(14 * DAY) / SECOND]);
  await ethers.provider.send("evm_mine", []);
  await escape("send", "ONLY2FA_CALLER_KEY", alice);
  assert.equal(await saved(), "10.0");
  did(`sends it 14 days later: only2fa escape send. Her new wallet has all ${await saved()} ETH`);
}

/** Runs the command from its source. A failure's message is what the command said. */
function only2fa(args: string[], env: Record<string, string>): Promise<unknown> {
  const command = ["--require", require.resolve("tsx/cjs"), join(__dirname, "../../relayer/cli/main.ts"), ...args];
  return promisify(execFile)(process.execPath, command, { env }).catch(({ stderr }: { stderr: string }) =>
    Promise.reject(new Error(stderr.trim())),
  );
}
