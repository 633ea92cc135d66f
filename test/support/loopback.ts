import { once } from "node:events";

/**
 * Runs a server on a loopback port that it keeps, so that it can go away and come back.
 * `create` makes a fresh `net.Server` for each start.
 */
export async function serveOnLoopback(create) {
  const sockets = new Set();
  let server;
  let port = 0;

  async function start() {
    if (server) return;
    server = create();
    server.on("connection", (socket) => {
      sockets.add(socket);
      socket.on("close", () => sockets.delete(socket));
    });
    await once(server.listen(port, "127.0.0.1"), "listening");
    port = server.address().port;
  }

  async function stop() {
    if (!server) return;
    const closed = once(server.close(), "close");
    server = undefined;
    for (const socket of sockets) socket.destroy();
    await closed;
  }

  await start();
  return { port, start, stop, close: stop };
}
