import type { Command } from "commander";
import { getAddress, Interface, Wallet, ZeroAddress, type Provider } from "ethers";
import { revertDataOf } from "../../sdk/protocol/node-errors";
import { signerAddress } from "../chain/open-signer";
import { SECOND } from "../common/clock";
import { SetupError } from "../common/errors";
import { address } from "../common/fields";
import type { ChainSettings } from "../settings/settings";
import { addChain, addSafeGuard } from "./chain-settings";
import { deployContract } from "./deploy-contract";
import { briefly, connect } from "./node";
import { inform, printResult, warn } from "./output";
import { configFilesOf, settingsOf } from "./settings";
import { readWalletKey } from "./wallet-key";

interface DeployOptions {
  rpcUrl: string;
  owner?: string;
  keystore?: string;
  safeGuard?: boolean;
}

const ESCAPE_DELAY = new Interface(["function ESCAPE_DELAY()"]).encodeFunctionData("ESCAPE_DELAY");

export async function deploy(options: DeployOptions, command: Command): Promise<void> {
  const { rpcUrl, keystore } = options;
  const owner = options.owner === undefined ? undefined : parseOwner(options.owner);
  const settings = settingsOf(command);
  const files = configFilesOf(command);
  const signer = await signerAddress(settings);
  const deployerKey = await readWalletKey({ keystore, keyVariable: "ONLY2FA_DEPLOYER_KEY" });
  const { provider, chainId } = await connect(rpcUrl, 6 * settings.limits.chainTimeoutSeconds * SECOND);
  const deployer = new Wallet(deployerKey, provider);
  const configured = settings.chains.find((chain) => chain.chainId === chainId);
  const deployed: { authenticator?: string; safeGuard?: string } = {};
  try {
    let authenticator: string;
    if (configured) {
      requireOnlyGuardIsWanted(configured, options);
      authenticator = getAddress(configured.authenticator);
      await requireEscapes(provider, authenticator);
    } else {
      await warnOfPlainOwner(provider, owner ?? deployer.address);
      authenticator = await deployContract(deployer, "TwoFactorAuthentication", [owner ?? deployer.address, [signer]]);
      deployed.authenticator = authenticator;
      addChain(files, { chainId, rpcUrl, authenticator });
    }
    if (options.safeGuard) {
      const safeGuard = await deployContract(deployer, "TwoFactorSafeGuard", [authenticator]).catch(tellHowToResume);
      Object.assign(deployed, { authenticator, safeGuard });
      addSafeGuard(files, configured ? settings.chains.indexOf(configured) : settings.chains.length, safeGuard);
    }
  } finally {
    provider.destroy();
    // Also after a failure, so that no address is lost.
    if (deployed.authenticator) printResult({ chainId, ...deployed, signer });
  }
}

function parseOwner(typed: string): string {
  const { data, error } = address.safeParse(typed.trim());
  if (error) throw new SetupError(`--owner: ${error.issues[0]?.message}.`);
  if (data === ZeroAddress) throw new SetupError("--owner: must not be the zero address.");
  return getAddress(data);
}

function requireOnlyGuardIsWanted({ chainId, safeGuard }: ChainSettings, options: DeployOptions): void {
  if (!options.safeGuard) {
    throw new SetupError(
      `Chain ${chainId} is configured already, and contracts may depend on its authenticator. ` +
        "To deploy another, remove the chain from the configuration first.",
    );
  }
  if (safeGuard) {
    throw new SetupError(
      `Chain ${chainId} has a Safe guard already, and Safes may depend on it. ` +
        "To deploy another, remove the chain's safeGuard from the configuration first.",
    );
  }
  if (options.owner !== undefined) {
    throw new SetupError(`--owner: chain ${chainId} has its authenticator already, and a Safe guard has no owner.`);
  }
}

/** The guard's constructor refuses too, but many nodes would not pass its reason on. */
async function requireEscapes(provider: Provider, authenticator: string): Promise<void> {
  const answer = await provider.call({ to: authenticator, data: ESCAPE_DELAY }).catch((error: unknown) => {
    if (revertDataOf(error) === undefined) throw nodeFailure(error);
    throw new SetupError(
      `The authenticator ${authenticator} is of release 0.1.0. It has no escapes, so a guard could lock a Safe for ` +
        "good. Safes need a new authenticator, with a configuration that does not list this chain yet.",
    );
  });
  if (answer === "0x") throw new SetupError(`There is no authenticator at ${authenticator} on this node's chain.`);
}

async function warnOfPlainOwner(provider: Provider, owner: string): Promise<void> {
  const code = await provider.getCode(owner).catch((error: unknown) => Promise.reject(nodeFailure(error)));
  // An account that has delegated under EIP-7702 still obeys its key.
  if (code === "0x" || code.startsWith("0xef0100")) {
    warn(`The owner, ${owner}, is no contract on this chain. An owner can trust any signer: make it a multisig.`);
  }
}

function nodeFailure(error: unknown): SetupError {
  return new SetupError(`--rpc-url: the node failed: ${briefly(error)}`);
}

function tellHowToResume(error: unknown): never {
  inform("The chain is configured. `deploy --safe-guard`, without --owner, adds the guard alone.");
  throw error;
}
