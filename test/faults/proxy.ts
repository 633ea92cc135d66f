import { connect, createServer } from "node:net";
import { serveOnLoopback } from "../support/loopback";

/**
 * A TCP proxy in front of one of the test's own servers on loopback. `url` is that server's URL through the proxy.
 * `refuse` drops every connection and closes the port; `hang` holds all bytes back, as a broken network does, until `heal`.
 */
export async function proxyTo(target) {
  const { hostname, port } = new URL(target);
  const pairs = new Set();
  let hanging = false;
  const flow = ([client, upstream]) => client.pipe(upstream).pipe(client);

  const server = await serveOnLoopback(() =>
    createServer((client) => {
      const pair = [client, connect(Number(port), hostname)];
      pairs.add(pair);
      const end = () => {
        pairs.delete(pair);
        for (const socket of pair) socket.destroy();
      };
      for (const socket of pair) socket.setNoDelay().on("error", end);
      client.on("close", end);
      if (!hanging) flow(pair);
    }),
  );

  return {
    url: target.replace(`:${port}`, `:${server.port}`),
    refuse: server.stop,
    close: server.stop,
    hang() {
      hanging = true;
      for (const pair of pairs) for (const socket of pair) socket.unpipe();
    },
    async heal() {
      if (hanging) pairs.forEach(flow);
      hanging = false;
      await server.start();
    },
  };
}
