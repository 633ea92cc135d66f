import { RelayerClient } from "../../sdk/client/relayer-client";
import { relayer } from "./relayer";

const LONGEST_MS = 3600_000;

/** A request whose reply `consume` reads as it arrives. A refusal is thrown as any other is. */
export async function stream(
  method: string,
  path: string,
  body: object | undefined,
  consume: (reply: Response) => Promise<void>,
): Promise<void> {
  const intercept: typeof fetch = async (url, init) => {
    const reply = await fetch(url, init);
    if (!reply.ok) return reply;
    await consume(reply);
    return new Response();
  };
  const client = new RelayerClient(relayer.url, { token: relayer.token, timeoutMs: LONGEST_MS, fetch: intercept });
  await client.request(method, path, body);
}

/** The objects of a reply that has one on each line, as many at a time as have arrived. */
export async function* jsonLines<Line>({ body }: Response): AsyncGenerator<Line[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let partial = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (partial + chunk.value).split("\n");
    partial = lines.pop() ?? "";
    yield lines.map((line) => JSON.parse(line) as Line);
  }
}
