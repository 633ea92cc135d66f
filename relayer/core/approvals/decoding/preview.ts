import { setTimeout as pause } from "node:timers/promises";
import type { Chain } from "../../../chain/chain";
import { readToken, type TokenClaims } from "../../../chain/tokens";
import { SECOND } from "../../../common/clock";
import { trySpend } from "../../caps";
import { chainOf, type ApprovalContext } from "../../chain-context";
import { transact, type Context } from "../../context";
import type { CallBatch } from "../policy";
import { describeCall, type DescribedCall } from "./describe-call";
import { describeForecast, forecast, noForecast, type DescribedTransfer, type Forecast } from "./forecast";
import type { ClaimsOf } from "./token-names";

/** For one preview. Each takes three reads. */
export const MAX_TOKENS = 12;

export interface Preview {
  calls: DescribedCall[];
  simulation: Forecast<DescribedTransfer>;
}

/**
 * The calls as `describeCall` gives them, with what the node can add: tokens' units and a simulation. It waits
 * `limits.chainTimeoutSeconds` in all, and does without whatever has failed or not arrived by then.
 */
export async function previewCalls(
  ctx: ApprovalContext,
  { chainId, primaryWallet, calls }: CallBatch,
  ip: string,
): Promise<Preview> {
  const chain = chainOf(ctx, chainId);
  if (!(await mayAskNode(ctx, ip))) {
    return { calls: calls.map((call) => describeCall(chain, call)), simulation: noForecast("limited") };
  }
  const tokens = new TokenReads(chain);
  let found: Forecast = noForecast("unavailable");
  const timeUp = pause(ctx.settings.limits.chainTimeoutSeconds * SECOND, undefined, { ref: false });

  // Describing something starts the reads of the tokens that it names. Once they are in, it is described again.
  const simulated = forecast(chain, primaryWallet, calls).then((outcome) => (found = outcome));
  for (const call of calls) describeCall(chain, call, tokens.ask);
  await Promise.race([simulated, timeUp]);
  describeForecast(chain, found, tokens.ask);
  await Promise.race([tokens.settled(), timeUp]);
  return {
    calls: calls.map((call) => describeCall(chain, call, tokens.ask)),
    simulation: describeForecast(chain, found, tokens.ask),
  };
}

/** Reloading a page must not use up the relayer's quota at its node. A thief could fill a count of the account's. */
async function mayAskNode(ctx: Context, ip: string): Promise<boolean> {
  if (ctx.settings.limits.requestsPerMinutePerIp === 0) return true;
  return transact(ctx, (tx) => trySpend(tx, ["previewsPerMinutePerIp", ip]));
}

class TokenReads {
  private readonly reads = new Map<string, Promise<unknown>>();
  private readonly answers = new Map<string, TokenClaims>();

  constructor(private readonly chain: Chain) {}

  /** The answer if it is in. The first question about a token starts its reads. */
  readonly ask: ClaimsOf = (address) => {
    if (!this.reads.has(address) && this.reads.size < MAX_TOKENS) {
      const read = readToken(this.chain.node, address).then((claims) => this.answers.set(address, claims));
      this.reads.set(address, Promise.allSettled([read]));
    }
    return this.answers.get(address);
  };

  async settled(): Promise<void> {
    await Promise.all(this.reads.values());
  }
}
