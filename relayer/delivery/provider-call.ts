import type { ProviderRequest } from "./request-template";

const MAX_REPLY_BYTES = 64 * 1024;

export interface ProviderReply {
  status: number;
  isEmpty: boolean;
  /** Undefined unless the body is JSON. */
  json: unknown;
}

/** Why no reply came, in words that are safe to log: a URL, a header or a reply may hold a key or a code. */
export interface NoReply {
  failure: string;
  /** Set if the reply began, but was too long. */
  status?: number;
}

export async function callProvider(
  { url, ...request }: ProviderRequest,
  timeoutSeconds: number,
): Promise<ProviderReply | NoReply> {
  const signal = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
  try {
    const response = await fetch(url, { ...request, redirect: "manual", signal });
    const text = await readBounded(response);
    if (text === undefined) return { failure: `its reply is over ${MAX_REPLY_BYTES} bytes`, status: response.status };
    return { status: response.status, isEmpty: text.trim() === "", json: parseJson(text) };
  } catch (error) {
    if (signal.aborted) return { failure: `no reply within ${timeoutSeconds} s` };
    const code = valueAt(error, "cause.code");
    return { failure: typeof code === "string" ? `network error ${code}` : "network error" };
  }
}

/** Follows a path such as `messages.0.status` or `messages[0].status`. */
export function valueAt(root: unknown, path: string): unknown {
  return (path.match(/[^.[\]]+/g) ?? []).reduce<unknown>(
    (value, key) =>
      typeof value === "object" && value !== null && Object.hasOwn(value, key)
        ? (value as Record<string, unknown>)[key]
        : undefined,
    root,
  );
}

async function readBounded({ body }: Response): Promise<string | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) return undefined;
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
