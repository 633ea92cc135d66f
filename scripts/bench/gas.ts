/**
 * Measures what each gate adds to the same call, and fails if a figure is above the committed one or the target.
 * `npm run bench:gas -- --update` commits to new figures. Keys, nonces and deadlines are fixed, so runs agree exactly.
 */
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { parseArgs } from "node:util";
import { id, Interface, toQuantity, Wallet, WeiPerEther } from "ethers";
import hre from "hardhat";
import { signApproval } from "../../sdk/protocol/sign-approval";
import { signForwardRequest } from "../../test/support/forward-request";
import { ERC2771Forwarder__factory, SignedCounter__factory } from "../../typechain-types";
import committed from "./gas.json";

type Figures = typeof committed;

interface Transaction {
  to: string;
  data: string;
}

/** Builds a wallet's first (round 0) or second (round 1) call through a gate. */
type Gate = (wallet: Wallet, round: number) => Promise<Transaction>;

const TARGET = 20_500;
const WALLETS = 256;
const AMOUNT = 1_000_000n;
// As many non-zero bytes as real values have, since calldata is priced by the byte. The nonce starts a bitmap word.
const DEADLINE = 0xf1f2f3f4;
const FIRST_NONCE = 0x1122334455667700n;

const { ethers, network } = hre;
const relayer = new Wallet(id("relayer"));
const wallets = Array.from({ length: WALLETS }, (_, index) => new Wallet(id(`wallet ${index}`)));
const add = new Interface(["function add(uint256)"]).encodeFunctionData("add", [AMOUNT]);
const chainId = network.config.chainId ?? 0;

async function deploy(name: string, ...args: unknown[]): Promise<string> {
  return (await ethers.deployContract(name, args)).getAddress();
}

async function noGate(): Promise<Gate> {
  const to = await deploy("UngatedCounter");
  return async () => ({ to, data: add });
}

async function twoFactorGate(): Promise<Gate> {
  const authenticator = await deploy("TwoFactorAuthentication", relayer.address, [relayer.address]);
  const to = await deploy("TwoFactorCounter", authenticator);
  let nonce = FIRST_NONCE;
  return async ({ address }) => {
    const call = { primaryWallet: address, caller: address, target: to, value: 0n, data: add };
    const approval = { ...call, nonce: nonce++, deadline: DEADLINE };
    return { to, data: await signApproval(relayer, { chainId, authenticator }, approval) };
  };
}

async function forwarderGate(): Promise<Gate> {
  const forwarder = ERC2771Forwarder__factory.connect(await deploy("ERC2771Forwarder", "Forwarder"), ethers.provider);
  const to = await deploy("ForwardedCounter", forwarder);
  return async (wallet) => {
    const request = await signForwardRequest(forwarder, wallet, { to, data: add, deadline: DEADLINE });
    return forwarder.execute.populateTransaction(request);
  };
}

async function signatureGate(): Promise<Gate> {
  const counter = SignedCounter__factory.connect(await deploy("SignedCounter", relayer.address));
  const domain = { name: "SignedCounter", version: "1", chainId, verifyingContract: await counter.getAddress() };
  const numbers = ["amount", "nonce", "deadline"].map((name) => ({ name, type: "uint256" }));
  const types = { Add: [{ name: "wallet", type: "address" }, ...numbers] };
  return async (wallet, nonce) => {
    const message = { wallet: wallet.address, amount: AMOUNT, nonce, deadline: DEADLINE };
    const signature = await relayer.signTypedData(domain, types, message);
    return counter.add.populateTransaction(AMOUNT, DEADLINE, signature);
  };
}

/** The mean gas of one transaction from each wallet. Hardhat throws if one reverts. */
async function meanGas(gate: Gate, round: number): Promise<number> {
  let total = 0;
  for (const wallet of wallets) {
    const transaction = { ...(await gate(wallet, round)), from: wallet.address, gas: toQuantity(500_000) };
    const hash: string = await network.provider.send("eth_sendTransaction", [transaction]);
    const receipt: { gasUsed: string } = await network.provider.send("eth_getTransactionReceipt", [hash]);
    total += Number(receipt.gasUsed);
  }
  return total / WALLETS;
}

async function measure(): Promise<Figures> {
  for (const { address } of wallets) {
    await network.provider.send("hardhat_impersonateAccount", [address]);
    await network.provider.send("hardhat_setBalance", [address, toQuantity(WeiPerEther)]);
  }
  const baseline = await meanGas(await noGate(), 0);
  const overhead = async (gate: Gate) => ({
    firstCall: Math.round((await meanGas(gate, 0)) - baseline),
    secondCall: Math.round((await meanGas(gate, 1)) - baseline),
  });
  return {
    only2FA: await overhead(await twoFactorGate()),
    ERC2771Forwarder: await overhead(await forwarderGate()),
    "EIP712 + Nonces": await overhead(await signatureGate()),
  };
}

/** Prints how each figure differs from the committed one, and returns whether any has risen. */
function compare(figures: Figures): boolean {
  let risen = false;
  for (const gate of Object.keys(figures) as (keyof Figures)[]) {
    for (const call of ["firstCall", "secondCall"] as const) {
      const [before, now] = [committed[gate][call], figures[gate][call]];
      if (now !== before) console.error(`${gate}, ${call}: ${now > before ? "rose" : "fell"} from ${before} to ${now}`);
      risen ||= now > before;
    }
  }
  return risen;
}

async function main(): Promise<void> {
  const { update } = parseArgs({ options: { update: { type: "boolean" } } }).values;
  const figures = await measure();
  console.log(`Gas added to the same call, as the mean over ${WALLETS} wallets:`);
  console.table(figures);

  const risen = compare(figures);
  if (Math.max(...Object.values(figures.only2FA)) > TARGET) throw new Error(`only2FA is above its target, ${TARGET}.`);
  if (update) {
    await writeFile(path.join(__dirname, "gas.json"), `${JSON.stringify(figures, null, 2)}\n`);
    console.log("Wrote scripts/bench/gas.json. The table in docs/reference/contracts.md must match it.");
  } else if (risen) {
    throw new Error("Gas has risen. If that is intended, run: npm run bench:gas -- --update");
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
