import { Contract, ContractFactory, JsonRpcProvider, ZeroAddress, type InterfaceAbi, type Signer } from "ethers";
import hre from "hardhat";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { MULTI_SEND_ADDRESSES } from "../../sdk/protocol/safe";

interface Artifact {
  abi: InterfaceAbi;
  bytecode: string;
}

const SAFES = {
  "1.3.0": ["@gnosis.pm/safe-contracts", "GnosisSafe"],
  "1.4.1": ["@safe-global/safe-contracts", "Safe"],
  "1.5.0": ["@safe-global/safe-smart-account", "Safe"],
} as const;
export const SAFE_VERSIONS = Object.keys(SAFES) as (keyof typeof SAFES)[];

/** Anvil on loopback. Unlike Hardhat's node, it has `eth_simulateV1`. */
export class SimulatingChain {
  private constructor(
    readonly rpcUrl: string,
    readonly provider: JsonRpcProvider,
    /** Funded, and the sender of each deployment. */
    readonly owner: Signer & { address: string },
    readonly close: () => Promise<void>,
  ) {}

  static async start(): Promise<SimulatingChain> {
    const platform = `${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
    const binary = require.resolve(`@foundry-rs/anvil-${platform}/bin/anvil`);
    const anvil = spawn(binary, ["--port", "0", "--accounts", "1"], { stdio: ["ignore", "pipe", "inherit"] });
    const address = await new Promise<string>((resolve, reject) => {
      anvil.once("error", reject).once("exit", () => reject(new Error("Anvil did not start")));
      createInterface(anvil.stdout).on("line", (line) => line.startsWith("Listening on ") && resolve(line.slice(13)));
    });
    const provider = new JsonRpcProvider(`http://${address}`, 31337, { cacheTimeout: -1, pollingInterval: 50 });
    return new SimulatingChain(`http://${address}`, provider, await provider.getSigner(), async () => {
      provider.destroy();
      anvil.kill();
      await once(anvil, "exit");
    });
  }

  /** Takes an artifact, or the name of one of the project's contracts. */
  async deploy(source: string | Artifact, ...args: unknown[]): Promise<Contract & { target: string }> {
    const { abi, bytecode } = typeof source === "string" ? await hre.artifacts.readArtifact(source) : source;
    const contract = await new ContractFactory(abi, bytecode, this.owner).deploy(...args);
    return (await contract.waitForDeployment()) as Contract & { target: string };
  }

  /** A Safe with one owner, and the MultiSend of its release at one of Safe's own addresses. */
  async deploySafe(version: keyof typeof SAFES, owner: string): Promise<{ safe: string; multiSend: string }> {
    const [release, name] = SAFES[version];
    const artifact = (folder: string, contract: string): Artifact =>
      module.require(`${release}/build/artifacts/contracts/${folder}${contract}.sol/${contract}.json`) as Artifact;
    const singleton = await this.deploy(artifact("", name));
    const proxy = await this.deploy(artifact("proxies/", `${name}Proxy`), singleton.target);
    const setUp = new Contract(proxy.target, singleton.interface, this.owner).getFunction("setup");
    await (await setUp([owner], 1, ZeroAddress, "0x", ZeroAddress, ZeroAddress, 0, ZeroAddress)).wait();
    const [multiSend = ""] = MULTI_SEND_ADDRESSES.slice(-1);
    const code = await (await this.deploy(artifact("libraries/", "MultiSend"))).getDeployedCode();
    await this.provider.send("anvil_setCode", [multiSend, code]);
    return { safe: proxy.target, multiSend };
  }

  async fund(address: string, wei: bigint): Promise<void> {
    await this.provider.send("anvil_setBalance", [address, `0x${wei.toString(16)}`]);
  }
}
