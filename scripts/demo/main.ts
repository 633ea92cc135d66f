// The main job from end to end: a local chain, the real relayer over HTTP, a vault, and a thief who has the wallet's key.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatEther, parseEther, type Contract, type Signer } from "ethers";
import hre from "hardhat";
import { generateSync } from "otplib";
import { createApp } from "../../relayer/http/app";
import { listen } from "../../relayer/http/listen";
import { startServices } from "../../relayer/services";
import { generateKey } from "../../relayer/settings/keys";
import { parseSettings } from "../../relayer/settings/parse-settings";
import { explainError, RelayerClient } from "../../sdk/client";
import { serveLocalChain } from "../support/local-chain";

const { ethers } = hre;

/** Fails the demo unless the attack fails, and for the expected reason. */
async function refused(attack: string, reason: RegExp, attempt: () => Promise<unknown>): Promise<void> {
  const words = await attempt().then(
    () => assert.fail(`Not refused: ${attack}`),
    (error: unknown) => explainError(error),
  );
  assert.match(words, reason);
  console.log(`  ✘ ${attack}\n      ${words}`);
}

async function play(url: string, chainId: number, vault: Contract, alice: Signer): Promise<void> {
  const primaryWallet = await alice.getAddress();
  const to = await vault.getAddress();
  const balance = async (): Promise<string> =>
    formatEther((await vault.getFunction("balanceOf")(primaryWallet)) as bigint);
  const withdrawal = (ether: string): string => vault.interface.encodeFunctionData("withdraw", [parseEther(ether)]);
  const send = (data: string): Promise<unknown> => alice.sendTransaction({ to, data });

  await alice.sendTransaction({ to, data: vault.interface.encodeFunctionData("deposit"), value: parseEther("10") });
  console.log(`\nAlice (${primaryWallet})\n  ✔ deposits ${await balance()} ETH`);

  const relayer = new RelayerClient(url);
  await relayer.signIn(alice, chainId);
  const { id, secret } = await relayer.addFactor({ type: "totp" });
  const codeIn = (seconds: number): string => generateSync({ secret, epoch: Math.floor(Date.now() / 1000) + seconds });
  const { backupCodes = [] } = await relayer.confirmFactor(id, codeIn(0));
  console.log(`  ✔ signs in, enrols an authenticator app, and gets ${backupCodes.length} backup codes`);

  // Enrolling spent this step's code. The relayer takes the next step's already, which saves a 30-second wait.
  const code = codeIn(30);
  const calls = ["1", "2"].map((ether) => ({ to, data: withdrawal(ether) }));
  const [first, second] = await relayer.approve({ chainId, primaryWallet, code, calls });
  assert(first && second);
  await send(first.data);
  console.log(
    `  ✔ approves withdrawals of 1 and 2 ETH with the code ${code}, and sends the first: ${await balance()} ETH left`,
  );

  console.log("\nA thief who has her private key, and has seen both approvals and the code");
  const thief = new RelayerClient(url);
  await thief.signIn(alice, chainId);
  await refused("withdraws with the stolen key alone", /needs a two-factor approval/, () => send(withdrawal("9")));
  await refused("replays the first approval", /already been used/, () => send(first.data));
  await refused("changes the amount in the second", /for another call/, () =>
    send(second.data.replace(withdrawal("2"), withdrawal("9"))),
  );
  await refused("reuses the code", /has been used/, () =>
    thief.approve({ chainId, primaryWallet, code, calls: [{ to, data: withdrawal("9") }] }),
  );
  await refused("enrols an authenticator of their own", /fresh proof/, () => thief.addFactor({ type: "totp" }));

  await send(second.data);
  assert.equal(await balance(), "7.0");
  console.log(`\nAlice\n  ✔ sends her second withdrawal: ${await balance()} ETH left`);
}

async function main(): Promise<void> {
  const [owner, alice] = await ethers.getSigners();
  assert(owner && alice);
  const signer = new ethers.Wallet(generateKey());
  const authenticator = await (await ethers.deployContract("TwoFactorAuthentication", [owner, [signer]])).getAddress();
  const vault = await ethers.deployContract("Vault", [authenticator]);
  const { chainId, rpcUrl, close: closeChain } = await serveLocalChain();

  const folder = mkdtempSync(join(tmpdir(), "only2fa-demo-"));
  const keys = { signer: signer.privateKey, encryption: [generateKey()] };
  const settings = parseSettings(
    { keys, chains: [{ chainId, rpcUrl, authenticator }], log: { level: "warn" } },
    folder,
  );
  const services = await startServices(settings);
  const server = await listen(createApp(services), { host: "127.0.0.1", port: 0 });
  const url = `http://127.0.0.1:${server.port}`;
  console.log(`Chain    ${rpcUrl}\nRelayer  ${url}\nVault    ${await vault.getAddress()}`);
  try {
    await play(url, chainId, vault, alice);
  } finally {
    await server.close();
    await services.close();
    await closeChain();
    rmSync(folder, { recursive: true });
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
