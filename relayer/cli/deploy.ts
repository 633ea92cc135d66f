import type { Command } from "commander";
import {
  computeAddress,
  ContractFactory,
  FetchRequest,
  hexlify,
  JsonRpcProvider,
  Wallet,
  type InterfaceAbi,
} from "ethers";
import { isSeq } from "yaml";
import { SECOND } from "../common/clock";
import { messageOf, SetupError } from "../common/errors";
import { replaceFile } from "../common/replace-file";
import { privateKeyFrom, readSignerKey } from "../settings/keys";
import { readConfigDocument } from "../settings/load-settings";
import type { Settings } from "../settings/settings";
import { inform, printResult, warn } from "./output";
import { configFilesOf, settingsOf } from "./settings";

export async function deploy({ rpcUrl }: { rpcUrl: string }, command: Command): Promise<void> {
  const settings = settingsOf(command);
  const signer = computeAddress(hexlify(readSignerKey(settings)));
  const deployerKey = hexlify(privateKeyFrom(process.env.ONLY2FA_DEPLOYER_KEY, "ONLY2FA_DEPLOYER_KEY"));
  const { provider, chainId } = await connect(rpcUrl, settings);
  try {
    if (settings.chains.some((chain) => chain.chainId === chainId)) {
      throw new SetupError(
        `Chain ${chainId} is configured already, and contracts may depend on its authenticator. ` +
          "To deploy another, remove the chain from the configuration first.",
      );
    }
    const authenticator = await deployAuthenticator(new Wallet(deployerKey, provider), signer);
    // Printed first, so that the address is not lost if the file cannot be written.
    printResult({ chainId, authenticator, signer });
    addChain(configFilesOf(command), { chainId, rpcUrl, authenticator });
  } finally {
    provider.destroy();
  }
}

/** ethers' full messages repeat the URL, which often holds an API key. */
function briefly(error: unknown): string {
  const { error: fromNode, shortMessage } = error as { error?: { message?: string }; shortMessage?: string };
  return fromNode?.message ?? shortMessage ?? messageOf(error);
}

async function connect(rpcUrl: string, { limits }: Settings): Promise<{ provider: JsonRpcProvider; chainId: number }> {
  if (!/^https?:\/\//.test(rpcUrl)) throw new SetupError("--rpc-url: must be an http or https URL.");
  const request = new FetchRequest(rpcUrl);
  request.timeout = 6 * limits.chainTimeoutSeconds * SECOND;
  // Told of no network, ethers would try to find it out for ever.
  const probe = new JsonRpcProvider(request, 1, { staticNetwork: true });
  try {
    const chainId = Number(await probe.send("eth_chainId", []));
    return { provider: new JsonRpcProvider(request, chainId, { staticNetwork: true }), chainId };
  } catch (error) {
    throw new SetupError(`--rpc-url: the node cannot be reached: ${briefly(error)}`);
  } finally {
    probe.destroy();
  }
}

async function deployAuthenticator(deployer: Wallet, signer: string): Promise<string> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Generated, so absent until contracts are compiled.
  const { abi, bytecode } = require("only2fa/abi/TwoFactorAuthentication.json") as {
    abi: InterfaceAbi;
    bytecode: string;
  };
  try {
    const contract = await new ContractFactory(abi, bytecode, deployer).deploy(deployer.address, [signer]);
    inform(`Waiting for transaction ${contract.deploymentTransaction()?.hash}…`);
    await contract.waitForDeployment();
    inform(`${deployer.address} owns the authenticator and can trust any signer. Hand it to a multisig.`);
    return await contract.getAddress();
  } catch (error) {
    throw new SetupError(`The deployment from ${deployer.address} failed: ${briefly(error)}`);
  }
}

/** A later file's list replaces an earlier one's, so the chain goes in the last file that has a list. */
function addChain(files: [string, ...string[]], chain: object): void {
  const file = files.findLast((name) => isSeq(readConfigDocument(name).get("chains"))) ?? files[0];
  const document = readConfigDocument(file);
  const chains = document.get("chains");
  if (isSeq(chains)) {
    chains.flow = false;
    chains.add(document.createNode(chain));
  } else {
    document.set("chains", [chain]);
  }
  try {
    replaceFile(file, document.toString({ defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN" }));
  } catch (error) {
    warn(`The authenticator is deployed. Add it to chains in ${file} by hand.`);
    throw new SetupError(`Cannot write ${file}: ${messageOf(error)}`);
  }
}
