import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

export interface SlowLink {
  /** The server's URL, through the link. */
  url: string;
  /** How often a client has spoken again after an answer, over all connections. */
  roundTrips(): number;
  close(): void;
}

/** A stand-in for a network on loopback: it holds each answer back for `milliseconds`, and counts round trips. */
export async function slowLinkTo(url: string, milliseconds = 0): Promise<SlowLink> {
  const { hostname, port } = new URL(url);
  const sockets = new Set<Socket>();
  let roundTrips = 0;
  const server = createServer((client) => {
    const upstream = connect(Number(port), hostname);
    const end = (): void => [client, upstream].forEach((socket) => sockets.delete(socket.destroy()));
    for (const socket of [client, upstream]) sockets.add(socket.setNoDelay().on("error", end).on("close", end));
    let answered = true;
    client.on("data", (bytes) => {
      if (answered) roundTrips++;
      answered = false;
      upstream.write(bytes);
    });
    upstream.on("data", (bytes) => {
      answered = true;
      if (milliseconds > 0) setTimeout(() => client.write(bytes), milliseconds);
      else client.write(bytes);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: url.replace(`:${port}`, `:${(server.address() as AddressInfo).port}`),
    roundTrips: () => roundTrips,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
