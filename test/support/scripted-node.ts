import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { localChain } from "./chain";
import { serveOnLoopback } from "./loopback";

/**
 * A node in front of Hardhat's, which keeps its `requests`. Where `script({ method, params }, forward)` is set and gives
 * something, that is the reply: `{ result }` or `{ error }`, with an HTTP `status` and `headers`, or a raw `text`.
 */
export async function startScriptedNode() {
  const { rpcUrl } = await localChain();
  const node = { requests: [], script: undefined };
  const server = await serveOnLoopback(() =>
    createServer(async (req, res) => {
      const call = await json(req);
      node.requests.push(call);
      const forward = async () => (await fetch(rpcUrl, { method: "POST", body: JSON.stringify(call) })).json();
      const { status = 200, headers, text, ...body } = (await node.script?.(call, forward)) ?? (await forward());
      res.writeHead(status, headers).end(text ?? JSON.stringify({ jsonrpc: "2.0", id: call.id, ...body }));
    }),
  );
  return Object.assign(node, { url: `http://127.0.0.1:${server.port}`, close: server.close });
}
