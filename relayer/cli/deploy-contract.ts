import { ContractFactory, getCreateAddress, keccak256, Transaction, type Wallet } from "ethers";
import type { Artifact } from "../../sdk/protocol/artifacts";
import type { TwoFactorSafeGuard__factory } from "../../typechain-types/factories/contracts/safe/TwoFactorSafeGuard__factory";
import type { TwoFactorAuthentication__factory } from "../../typechain-types/factories/contracts/TwoFactorAuthentication__factory";
import { SetupError } from "../common/errors";
import { briefly, waitForReceipt } from "./node";
import { inform } from "./output";

interface Factories {
  TwoFactorAuthentication: TwoFactorAuthentication__factory;
  TwoFactorSafeGuard: TwoFactorSafeGuard__factory;
}

/** Deploys the shipped bytecode. The address is shown before anything is sent, so no failure of the node can lose it. */
export async function deployContract<Name extends keyof Factories>(
  deployer: Wallet,
  name: Name,
  args: Parameters<Factories[Name]["deploy"]>,
): Promise<string> {
  const { provider, address: from } = deployer;
  if (!provider) throw new TypeError("The deployer needs a provider.");
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Generated, so absent until contracts are compiled.
  const { abi, bytecode } = require(`#abi/${name}.json`) as Artifact;
  const failed = (error: unknown): never => {
    throw new SetupError(`The deployment of ${name} from ${from} failed: ${briefly(error)}`);
  };

  const creation = await new ContractFactory(abi, bytecode).getDeployTransaction(...args);
  const signed = await deployer.signTransaction(await deployer.populateTransaction(creation).catch(failed));
  const address = getCreateAddress({ from, nonce: Transaction.from(signed).nonce });
  inform(`Deploying ${name} at ${address}, in transaction ${keccak256(signed)}…`);
  const { hash } = await provider.broadcastTransaction(signed).catch(failed);
  await waitForReceipt(provider, hash);
  return address;
}
