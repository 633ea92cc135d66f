import type { ChainSettings } from "../../../settings/settings";
import { chainOf, type ApprovalContext } from "../../chain-context";
import { readActor } from "../../factors/actor";
import type { Factor } from "../../factors/factor";
import { describeCall, type DescribedCall } from "../decoding/describe-call";
import { factorsThatApprove } from "../policy";
import { openLink, portalOrigin, type Link } from "./link";
import { batchIn, type ApprovalRequest } from "./request";

export interface RequestView extends Pick<ApprovalRequest, "state" | "origin" | "expiresAt"> {
  originListed: boolean;
  chain: ChainSettings;
  primaryWallet: string;
  /** How long the approvals will last. */
  ttlSeconds: number;
  calls: DescribedCall[];
  /** Those that may confirm it. */
  factors: Factor[];
}

/** All that the confirmation page shows. */
export async function viewRequest(ctx: ApprovalContext, link: Link): Promise<RequestView> {
  const { settings } = ctx;
  const { request, session } = await openLink(ctx, link);
  const { state, origin, expiresAt } = request;
  const { chainId, primaryWallet, calls, ttlSeconds = settings.approvals.ttlSeconds } = batchIn(request);
  const chain = chainOf(ctx, chainId);
  return {
    ...{ state, origin, expiresAt, primaryWallet, ttlSeconds },
    originListed: origin !== null && [portalOrigin(settings), ...settings.http.allowedOrigins].includes(origin),
    chain: chain.settings,
    calls: calls.map((call) => describeCall(chain, call)),
    factors: state === "pending" ? factorsThatApprove(ctx, await readActor(ctx, session)) : [],
  };
}
