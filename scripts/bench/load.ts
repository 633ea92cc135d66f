import { Agent, request } from "node:http";

export const CONNECTIONS = 64;
const TIMEOUT = 30_000;

export interface Post {
  token: string;
  body: string;
}

export interface Round {
  seconds: number;
  /** Milliseconds, in the order of the posts. */
  latencies: number[];
  replies: string[];
}

/** Each connection sends its next post as soon as its last is answered. Any reply but 201 fails the benchmark. */
export async function sendAll(urls: string[], posts: Post[]): Promise<Round> {
  const agent = new Agent({ keepAlive: true });
  const [latencies, replies]: [number[], string[]] = [[], []];
  const waiting = posts.entries();
  const keepSending = async (url: URL): Promise<void> => {
    for (const [index, post] of waiting) {
      const sentAt = performance.now();
      replies[index] = await send(agent, url, post);
      latencies[index] = performance.now() - sentAt;
    }
  };
  const start = performance.now();
  await Promise.all(
    Array.from({ length: CONNECTIONS }, (_, index) => keepSending(new URL("/v1/approvals", urls[index % urls.length]))),
  ).finally(() => agent.destroy());
  return { seconds: (performance.now() - start) / 1000, latencies, replies };
}

function send(agent: Agent, { hostname, port, pathname }: URL, { token, body }: Post): Promise<string> {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
  return new Promise((resolve, reject) => {
    const sent = request(
      { agent, hostname, port, path: pathname, method: "POST", headers, timeout: TIMEOUT },
      (res) => {
        let reply = "";
        res.setEncoding("utf8").on("data", (chunk: string) => (reply += chunk));
        res.on("error", reject);
        res.on("end", () =>
          res.statusCode === 201 ? resolve(reply) : reject(new Error(`${res.statusCode} ${reply}`)),
        );
      },
    );
    sent.on("error", reject).on("timeout", () => sent.destroy(new Error("No reply")));
    sent.end(body);
  });
}
