/**
 * Measures one token transfer from a Safe, with and without the guard, and fails if a figure is above the committed
 * one or the target. `npm run bench:safe-gas -- --update` commits to new figures. Keys, nonces and deadlines are fixed,
 * so runs agree exactly.
 */
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { parseArgs } from "node:util";
import { concat, id, toQuantity, Wallet, ZeroAddress, type Contract } from "ethers";
import hre from "hardhat";
import { CALL, encodeSafeTransaction } from "../../sdk/protocol/safe";
import { signApproval } from "../../sdk/protocol/sign-approval";
import { deploySafeContracts, SAFE_VERSIONS, type SafeVersion } from "../support/safe-contracts";
import committed from "./safe-gas.json";

type Figures = typeof committed;
type Row = Figures[SafeVersion];

const TARGET = 35_000;
/** The approvals that share a word of the authenticator's bitmap. The first of them pays for it. */
const TRANSFERS = 256;
// As many non-zero bytes as real values have, since calldata is priced by the byte.
const DEADLINE = 0xf1f2f3f4;
const FIRST_NONCE = 0x1122334455667700n;
const NO_REFUND = { safeTxGas: 0n, baseGas: 0n, gasPrice: 0n, gasToken: ZeroAddress, refundReceiver: ZeroAddress };

const { ethers, network } = hre;
const chainId = network.config.chainId ?? 0;
const relayer = new Wallet(id("relayer"));
const owner = new Wallet(id("owner"), ethers.provider);

interface Subject {
  safe: Contract;
  signers: Wallet[];
  /** What follows the owners' signatures, given the `safeTransaction` call. */
  suffix?(call: string): Promise<string>;
}

async function gasOf({ safe, signers, suffix }: Subject, { to, data }: { to: string; data: string }): Promise<number> {
  const fields = { to, value: 0n, data, operation: CALL, ...NO_REFUND };
  const nonce = (await safe.getFunction("nonce")()) as bigint;
  const hash = (await safe.getFunction("getTransactionHash")(...Object.values(fields), nonce)) as string;
  const signatures = signers
    .toSorted((one, other) => (BigInt(one.address) < BigInt(other.address) ? -1 : 1))
    .map(({ signingKey }) => signingKey.sign(hash).serialized);
  const all = concat([...signatures, (await suffix?.(encodeSafeTransaction({ ...fields, nonce }))) ?? "0x"]);
  const sent = await safe.getFunction("execTransaction").send(...Object.values(fields), all, { gasLimit: 500_000 });
  return Number((await sent.wait())?.gasUsed);
}

async function protect(plain: Subject): Promise<Subject> {
  const authenticator = await ethers.deployContract("TwoFactorAuthentication", [relayer.address, [relayer.address]]);
  const guard = await ethers.deployContract("TwoFactorSafeGuard", [authenticator]);
  const deployment = { chainId, authenticator: await authenticator.getAddress() };
  const [safe, target] = [await plain.safe.getAddress(), await guard.getAddress()];
  // Setting up takes the last two nonces of one word, so that the transfers fill the next.
  let nonce = FIRST_NONCE - 2n;
  const approved = (caller: string, to: string, data: string): Promise<string> => {
    const call = { primaryWallet: owner.address, caller, target: to, value: 0n, data };
    return signApproval(relayer, deployment, { ...call, nonce: nonce++, deadline: DEADLINE });
  };

  const binding = authenticator.interface.encodeFunctionData("setRecoveryWallet", [relayer.address]);
  const to = deployment.authenticator;
  await owner.sendTransaction({ to, data: await approved(owner.address, to, binding) });
  const adding = guard.interface.encodeFunctionData("addApprover", [owner.address]);
  await gasOf(plain, { to: target, data: await approved(safe, target, adding) });
  await gasOf(plain, { to: safe, data: plain.safe.interface.encodeFunctionData("setGuard", [target]) });
  return { ...plain, suffix: async (call) => owner.address + (await approved(safe, target, call)).slice(call.length) };
}

async function measure(version: SafeVersion): Promise<Row> {
  const { createSafe } = await deploySafeContracts(version);
  const token = await ethers.deployContract("PermitToken");
  const transfer = {
    to: await token.getAddress(),
    data: token.interface.encodeFunctionData("transfer", [relayer.address, 1_000_000]),
  };

  /** Past the first transfer, which also pays for the Safe's nonce and the payee's balance. */
  async function subject(...signers: Wallet[]): Promise<Subject> {
    const owners = signers.map(({ address }) => address);
    const made = { safe: await createSafe(owners, owners.length), signers };
    await token.getFunction("mint")(made.safe, 10n ** 18n);
    await gasOf(made, transfer);
    return made;
  }

  async function meanGas(measured: Subject, transfers: number): Promise<number> {
    let total = 0;
    for (let count = 0; count < transfers; count++) total += await gasOf(measured, transfer);
    return Math.round(total / transfers);
  }

  // Without the guard, transfers differ only in their signatures' zero bytes.
  const unguarded = await meanGas(await subject(owner), 16);
  const oneMoreOwner = await meanGas(await subject(owner, new Wallet(id("another owner"))), 16);
  const guarded = await meanGas(await protect(await subject(owner)), TRANSFERS);
  return { unguarded, oneMoreOwner, guarded, added: guarded - unguarded };
}

async function main(): Promise<void> {
  const { update } = parseArgs({ options: { update: { type: "boolean" } } }).values;
  await network.provider.send("hardhat_setBalance", [owner.address, toQuantity(10n ** 18n)]);
  const figures = { ...committed };
  for (const version of SAFE_VERSIONS) figures[version] = await measure(version);
  console.log(`Gas of one token transfer from a Safe; guarded, it is the mean of ${TRANSFERS}:`);
  console.table(figures);

  if (SAFE_VERSIONS.some((version) => figures[version].added > TARGET)) {
    throw new Error(`The guard adds more than its target, ${TARGET}.`);
  }
  if (update) {
    await writeFile(path.join(__dirname, "safe-gas.json"), `${JSON.stringify(figures, null, 2)}\n`);
    console.log("Wrote scripts/bench/safe-gas.json. The table in docs/reference/safe-guard.md must match it.");
  } else if (SAFE_VERSIONS.some((version) => figures[version].added > committed[version].added)) {
    throw new Error("Gas has risen. If that is intended, run: npm run bench:safe-gas -- --update");
  }
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
