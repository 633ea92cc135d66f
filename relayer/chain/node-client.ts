import { z } from "zod";
import { revertDataOf } from "../../sdk/protocol/node-errors";
import { MINUTE, SECOND, secondsUntil, type Clock } from "../common/clock";
import { Refusal } from "../common/errors";
import type { Log } from "../common/log";
import type { ChainSettings } from "../settings/settings";

const reply = z.object({
  result: z.unknown().optional(),
  error: z.looseObject({ code: z.number().optional(), message: z.string().optional() }).nullish(),
});
type Reply = z.output<typeof reply>;

export const quantity = z
  .string()
  .regex(/^0x[0-9a-f]+$/i)
  .transform(Number);

const TOO_MANY_REQUESTS = 429;
/** Some providers say it with status 200. */
const THROTTLED = /rate.?limit|too many requests|request rate exceeded/i;
const UNSUPPORTED_CODES = [-32601, -32004];
const UNSUPPORTED =
  /method.*(not (found|supported|available|allowed|whitelisted)|does not exist|unsupported)|unsupported method/i;

/** Without `Retry-After`, the wait doubles from a second up to this. */
const LONGEST_OWN_WAIT = MINUTE;
/** One wrong header must not leave a chain unwatched for days. */
const LONGEST_WAIT = 10 * MINUTE;

/** The `reason` of a `chain_unavailable` refusal. */
export type NodeFault = "no_answer" | "refused" | "throttled" | "unsupported_method";

/**
 * JSON-RPC with one deadline for the whole exchange and no retries, neither of which ethers' provider can promise.
 * An `eth_call` that reverts gives `0x`. The URL often holds an API key, so no error or log line repeats it.
 */
export class NodeClient {
  private readonly url: URL;
  private readonly headers: Record<string, string> = { "content-type": "application/json" };
  private readonly chainId: number;
  private quietUntil = -Infinity;
  private ownWait = SECOND;
  private loggedStatus: number | undefined;

  constructor(
    { chainId, rpcUrl }: ChainSettings,
    private readonly timeoutSeconds: number,
    private readonly parts: { clock: Clock; log: Log },
  ) {
    this.chainId = chainId;
    this.url = new URL(rpcUrl);
    const { username, password } = this.url;
    if (username || password) {
      const credentials = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
      this.headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
      this.url.username = this.url.password = "";
    }
  }

  async request<Result>(
    method: string,
    params: unknown[],
    expected: z.ZodType<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    if (this.parts.clock() < this.quietUntil) throw this.throttled();
    const { response, body } = await this.post({ jsonrpc: "2.0", id: 1, method, params }, signal);
    const { error } = body;
    // Judged first, since a contract chooses the words of its revert and could pass it off as any other fault.
    const reverted = method === "eth_call" && error && revertDataOf(error) !== undefined;
    if (!reverted) this.assertAnswered(method, response, body);
    const parsed = expected.safeParse(reverted ? "0x" : body.result);
    if (!parsed.success) throw this.unusable("refused");
    this.ownWait = SECOND;
    this.loggedStatus = undefined;
    return parsed.data;
  }

  private async post(message: object, signal?: AbortSignal): Promise<{ response: Response; body: Reply }> {
    const deadline = new AbortController();
    const abort = (): void => deadline.abort();
    const timer = setTimeout(abort, this.timeoutSeconds * SECOND);
    signal?.addEventListener("abort", abort);
    try {
      signal?.throwIfAborted();
      const response = await fetch(this.url, {
        method: "POST",
        headers: this.headers,
        body: JSON.stringify(message),
        redirect: "error",
        signal: deadline.signal,
      });
      return { response, body: replyIn(await response.text()) };
    } catch {
      throw this.unusable("no_answer");
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }

  private assertAnswered(method: string, { ok, status, headers }: Response, { error }: Reply): void {
    if (ok && !error) return;
    const { code = 0, message = "" } = error ?? {};
    const retryAfter = headers.get("retry-after");
    const saysThrottled = code === TOO_MANY_REQUESTS || (THROTTLED.test(message) && !revertDataOf(error));
    if (status === TOO_MANY_REQUESTS || (status === 503 && retryAfter) || saysThrottled) {
      throw this.backOff(status, retryAfter);
    }
    if (UNSUPPORTED_CODES.includes(code) || UNSUPPORTED.test(message)) throw this.unusable("unsupported_method");
    if (!ok && status !== this.loggedStatus) {
      this.loggedStatus = status;
      this.parts.log.warn({ chainId: this.chainId, method, status }, "The node answered with an HTTP error");
    }
    throw this.unusable("refused");
  }

  private backOff(status: number, retryAfter: string | null): Refusal {
    const now = this.parts.clock();
    // Requests that were under way together are refused together, and count once.
    if (now >= this.quietUntil) {
      const wait = Math.min(Math.max(waitIn(retryAfter, now) ?? this.ownWait, SECOND), LONGEST_WAIT);
      this.quietUntil = now + wait;
      this.ownWait = Math.min(2 * this.ownWait, LONGEST_OWN_WAIT);
      const fields = { chainId: this.chainId, status, waitSeconds: secondsUntil(this.quietUntil, now) };
      this.parts.log.warn(fields, "The node limits its rate, and is left alone for a while");
    }
    return this.throttled();
  }

  private throttled(): Refusal {
    return new Refusal("chain_unavailable", `The node of chain ${this.chainId} limits its rate. Try again shortly.`, {
      reason: "throttled" satisfies NodeFault,
      retryAfterSeconds: secondsUntil(this.quietUntil, this.parts.clock()),
    });
  }

  private unusable(reason: NodeFault): Refusal {
    const message = `The node of chain ${this.chainId} gave no usable answer. Try again shortly.`;
    return new Refusal("chain_unavailable", message, { reason });
  }
}

export function isNodeFault(error: unknown, fault: NodeFault): boolean {
  return error instanceof Refusal && error.code === "chain_unavailable" && error.reason === fault;
}

/** A proxy's error page is no JSON, and says nothing beyond its status. */
function replyIn(text: string): Reply {
  try {
    return reply.parse(JSON.parse(text));
  } catch {
    return {};
  }
}

/** RFC 9110 allows a number of seconds or a date. */
function waitIn(retryAfter: string | null, now: number): number | undefined {
  const wait = Number(retryAfter || NaN) * SECOND || Date.parse(retryAfter ?? "") - now;
  return wait > 0 ? wait : undefined;
}
