import assert from "node:assert/strict";
import { formatEther, parseEther } from "ethers";
import hre from "hardhat";
import { RelayerClient } from "../../sdk/client";
import type { LocalChain } from "../support/local-chain";
import { actor, did, enrol, fundedWallet, refused, scene, withStage, type Stage } from "./stage";

/** The main job: a withdrawal with a code, and a thief who has the wallet's key. */
export function vaultScene(chain: LocalChain): Promise<void> {
  scene("A stolen key is not enough");
  return withStage(chain, play);
}

async function play(stage: Stage): Promise<void> {
  const { url, chainId, authenticator } = stage;
  const alice = await fundedWallet();
  const primaryWallet = alice.address;
  const vault = await hre.ethers.deployContract("Vault", [authenticator]);
  const to = await vault.getAddress();
  const balance = async (): Promise<string> => formatEther(await vault.balanceOf(primaryWallet));
  const withdrawal = (ether: string): string => vault.interface.encodeFunctionData("withdraw", [parseEther(ether)]);
  const send = (data: string): Promise<unknown> => alice.sendTransaction({ to, data });

  actor(`Alice (${primaryWallet})`);
  await alice.sendTransaction({ to, data: vault.interface.encodeFunctionData("deposit"), value: parseEther("10") });
  did(`deposits ${await balance()} ETH`);
  const { relayer, code, backupCodes } = await enrol(stage, alice);
  did(`signs in, enrols an authenticator app, and gets ${backupCodes.length} backup codes`);
  const calls = ["1", "2"].map((ether) => ({ to, data: withdrawal(ether) }));
  const [first, second] = await relayer.approve({ chainId, primaryWallet, code, calls });
  assert(first && second);
  await send(first.data);
  did(`approves withdrawals of 1 and 2 ETH with the code ${code}, and sends the first: ${await balance()} ETH left`);

  actor("A thief who has her private key, and has seen both approvals and the code");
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

  actor("Alice");
  await send(second.data);
  assert.equal(await balance(), "7.0");
  did(`sends her second withdrawal: ${await balance()} ETH left`);
}
