import assert from "node:assert/strict";
import hre from "hardhat";
import { explainError } from "../../sdk/client";
import { TwoFactorSafe, type MetaTransaction } from "../../sdk/safe";
import { encodeExecution } from "../../sdk/safe/execution";
import { fieldsOf, impliedSignature } from "../../sdk/safe/transaction";
import type { LocalChain } from "../support/local-chain";
import { deploySafeContracts } from "../support/safe-contracts";
import { actor, did, enrol, fundedWallet, refused, scene, withStage, type Stage } from "./stage";

const { ethers } = hre;

/** A whole Safe behind a second factor, with a token that knows nothing of it. */
export function safeScene(chain: LocalChain): Promise<void> {
  scene("A whole Safe behind a second factor");
  return withStage(chain, play, async (authenticator) => {
    const guard = await ethers.deployContract("TwoFactorSafeGuard", [authenticator]);
    return { chain: { safeGuard: await guard.getAddress() } };
  });
}

async function play(stage: Stage): Promise<void> {
  const { chainId } = stage;
  const [alice, recovery, thief, shop] = [
    await fundedWallet(),
    await fundedWallet(),
    await fundedWallet(),
    await fundedWallet(),
  ];
  const address = await (await (await deploySafeContracts("1.4.1")).createSafe([alice.address])).getAddress();
  const token = await ethers.deployContract("PermitToken");
  const tokenAddress = await token.getAddress();
  await token.getFunction("mint")(address, 1000);
  const balance = (): Promise<bigint> => token.getFunction("balanceOf")(address) as Promise<bigint>;
  const transfer = (to: string, amount: number): MetaTransaction => {
    return { to: tokenAddress, value: "0", data: token.interface.encodeFunctionData("transfer", [to, amount]) };
  };
  const permitHash = (spender: string, amount: number): Promise<string> =>
    token.getFunction("permitHash")(address, spender, amount) as Promise<string>;

  actor(`Alice, the only owner of a Safe with ${await balance()} USD`);
  const { relayer, code, backupCodes } = await enrol(stage, alice);
  const authenticator = await ethers.getContractAt("TwoFactorAuthentication", stage.authenticator);
  const to = stage.authenticator;
  const calls = [{ to, data: authenticator.interface.encodeFunctionData("setRecoveryWallet", [recovery.address]) }];
  const [binding] = await relayer.approve({ chainId, primaryWallet: alice.address, code, calls });
  await alice.sendTransaction({ to, data: binding?.data });
  did("enrols an authenticator app, and names a recovery wallet");

  // What her key signs for Safe's usual handler to vouch for the thief's permit.
  const types = { SafeMessage: [{ name: "message", type: "bytes" }] };
  const message = await permitHash(thief.address, 1000);
  const stolenSignature = await alice.signTypedData({ chainId, verifyingContract: address }, types, { message });
  const stolenPermit = [address, thief.address, 1000, stolenSignature] as const;
  await token.getFunction("permit").staticCall(...stolenPermit);
  did("sees that her key alone could sign a permit for all of it");

  // Backup codes, since an authenticator app has a new code only every 30 seconds.
  const safe = new TwoFactorSafe({ safe: address, wallet: alice, relayer, askForCode: () => backupCodes.pop() });
  await safe.execute(await safe.batch(await safe.setUpCalls()));
  did("protects the Safe, with one code and one Safe transaction");

  actor("A thief who has her private key");
  const withTheKey = async (...inner: MetaTransaction[]): Promise<unknown> => {
    const data = encodeExecution(fieldsOf(await safe.batch(inner)), impliedSignature(alice.address).data);
    return alice.sendTransaction({ to: address, data });
  };
  const needsApproval = /needs a two-factor approval/;
  await refused("transfers the tokens", needsApproval, () => withTheKey(transfer(thief.address, 1000)));
  await refused("signs a permit for them", /Invalid permit/, () =>
    token
      .getFunction("permit")(...stolenPermit)
      .catch(inWords),
  );
  await refused("has the Safe sign it on chain", needsApproval, async () =>
    withTheKey(await safe.signingCall(message)),
  );
  await refused("removes the guard", needsApproval, async () => withTheKey(...(await safe.removalCalls())));

  actor("Alice");
  await safe.execute(await safe.batch([transfer(shop.address, 100)]));
  did(`transfers 100 USD with a code: ${await balance()} left`);
  await safe.execute(await safe.batch([await safe.signingCall(await permitHash(shop.address, 50))]));
  await token.getFunction("permit")(address, shop.address, 50, "0x");
  await token.connect(shop).getFunction("transferFrom")(address, shop.address, 50);
  assert.equal(await balance(), 850n);
  did(`signs a permit for 50 USD with a code, and the shop collects it: ${await balance()} left`);

  function inWords(error: unknown): never {
    throw new Error(explainError(error, token.interface));
  }
}
