import hre from "hardhat";
import { TASK_NODE_CREATE_SERVER } from "hardhat/builtin-tasks/task-names";
import type { JsonRpcServer } from "hardhat/types";

export interface LocalChain {
  chainId: number;
  rpcUrl: string;
  close(): Promise<void>;
}

/** Serves Hardhat's in-process chain over HTTP on loopback, which is how a relayer reaches a chain. */
export async function serveLocalChain(port = 0): Promise<LocalChain> {
  const { provider, config } = hre.network;
  const server = (await hre.run(TASK_NODE_CREATE_SERVER, { hostname: "127.0.0.1", port, provider })) as JsonRpcServer;
  const address = await server.listen();
  return { chainId: config.chainId ?? 31337, rpcUrl: `http://127.0.0.1:${address.port}`, close: () => server.close() };
}
