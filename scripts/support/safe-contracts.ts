// Safe's own published bytecode on Hardhat's chain, for the tests, the demo and the gas figures.
import { readFileSync } from "node:fs";
import { Contract, ContractFactory, ZeroAddress, type InterfaceAbi } from "ethers";
import hre from "hardhat";

const RELEASES = {
  "1.3.0": {
    from: "@gnosis.pm/safe-contracts",
    name: "GnosisSafe",
    signing: "examples/libraries/SignMessage.sol/SignMessageLib",
    batchAt: "0x40A2aCCbd92BCA938b02010E17A5b8929b49130D",
  },
  "1.4.1": {
    from: "@safe-global/safe-contracts",
    name: "Safe",
    signing: "libraries/SignMessageLib.sol/SignMessageLib",
    batchAt: "0x9641d764fc13c8B624c04430C7356C1C7C8102e2",
  },
  "1.5.0": {
    from: "@safe-global/safe-smart-account",
    name: "Safe",
    signing: "libraries/SignMessageLib.sol/SignMessageLib",
    batchAt: "0xA83c336B20401Af773B6219BA5027174338D1836",
  },
};

export type SafeVersion = keyof typeof RELEASES;
export const SAFE_VERSIONS = Object.keys(RELEASES) as SafeVersion[];

export interface SafeContracts {
  /** The usual fallback handler. */
  handler: Contract;
  signMessageLib: Contract;
  /** `MultiSendCallOnly`, at the address that it has on public chains. */
  multiSend: Contract;
  /** What protocol-kit needs to know of a chain on which Safe has deployed nothing. */
  contractNetworks: Record<string, Record<string, string>>;
  createSafe(owners: string[], threshold?: number): Promise<Contract>;
}

export async function deploySafeContracts(version: SafeVersion): Promise<SafeContracts> {
  const { from, name, signing, batchAt } = RELEASES[version];
  const { ethers, network } = hre;
  const [deployer] = await ethers.getSigners();

  async function deploy(path: string): Promise<Contract> {
    const file = require.resolve(`${from}/build/artifacts/contracts/${path}.json`);
    const { abi, bytecode } = JSON.parse(readFileSync(file, "utf8")) as { abi: InterfaceAbi; bytecode: string };
    return (await new ContractFactory(abi, bytecode, deployer).deploy()) as Contract;
  }

  const singleton = await deploy(`${name}.sol/${name}`);
  const factory = await deploy(`proxies/${name}ProxyFactory.sol/${name}ProxyFactory`);
  const handler = await deploy("handler/CompatibilityFallbackHandler.sol/CompatibilityFallbackHandler");
  const signMessageLib = await deploy(signing);
  const batcher = await deploy("libraries/MultiSendCallOnly.sol/MultiSendCallOnly");
  await network.provider.send("hardhat_setCode", [batchAt, await batcher.getDeployedCode()]);
  const addresses = {
    safeSingletonAddress: await singleton.getAddress(),
    fallbackHandlerAddress: await handler.getAddress(),
    multiSendAddress: batchAt,
    multiSendCallOnlyAddress: batchAt,
  };

  async function createSafe(owners: string[], threshold = 1): Promise<Contract> {
    const setup = [owners, threshold, ZeroAddress, "0x", handler.target, ZeroAddress, 0, ZeroAddress];
    const salt = await ethers.provider.getBlockNumber();
    const args = [singleton, singleton.interface.encodeFunctionData("setup", setup), salt];
    const create = factory.getFunction("createProxyWithNonce");
    const address = (await create.staticCall(...args)) as string;
    await create(...args);
    return new Contract(address, singleton.interface, deployer);
  }

  const multiSend = batcher.attach(batchAt) as Contract;
  const contractNetworks = { [String(network.config.chainId)]: addresses };
  return { handler, signMessageLib, multiSend, contractNetworks, createSafe };
}
