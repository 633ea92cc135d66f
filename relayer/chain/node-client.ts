import { z } from "zod";
import { SECOND } from "../common/clock";
import { Refusal } from "../common/errors";

const reply = z.object({
  result: z.unknown().optional(),
  error: z.object({ code: z.number().optional(), message: z.string().optional() }).nullish(),
});

/** EIP-1474 reserves 3 for it, but several nodes say so in words only. */
function isRevert({ code, message = "" }: { code?: number; message?: string }): boolean {
  return code === 3 || /revert|invalid opcode|out of gas/i.test(message);
}

/**
 * JSON-RPC with one deadline for the whole exchange and no retries, neither of which ethers' provider can promise.
 * A call that reverts gives `0x`. The URL often holds an API key, so no error repeats it.
 */
export class NodeClient {
  private readonly url: URL;
  private readonly headers: Record<string, string> = { "content-type": "application/json" };

  constructor(
    private readonly chainId: number,
    rpcUrl: string,
    private readonly timeoutSeconds: number,
  ) {
    this.url = new URL(rpcUrl);
    const { username, password } = this.url;
    if (username || password) {
      const credentials = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
      this.headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
      this.url.username = this.url.password = "";
    }
  }

  async request<Result>(method: string, params: unknown[], expected: z.ZodType<Result>): Promise<Result> {
    try {
      const response = await fetch(this.url, {
        method: "POST",
        headers: this.headers,
        body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
        redirect: "error",
        signal: AbortSignal.timeout(this.timeoutSeconds * SECOND),
      });
      const { result, error } = reply.parse(await response.json());
      return expected.parse(error && isRevert(error) ? "0x" : result);
    } catch {
      throw new Refusal(
        "chain_unavailable",
        `The node of chain ${this.chainId} gave no usable answer. Try again shortly.`,
      );
    }
  }
}
