import type { ChainSettings } from "../../../settings/settings";
import type { Session } from "../../accounts/sessions";
import { chainOf, type ApprovalContext } from "../../chain-context";
import { readActor } from "../../factors/actor";
import type { Factor } from "../../factors/factor";
import { describeCall } from "../decoding/describe-call";
import { previewCalls, type Preview } from "../decoding/preview";
import { factorsThatApprove } from "../policy";
import { openLink, portalOrigin, type Link } from "./link";
import { batchIn, type ApprovalRequest } from "./request";

export interface RequestView extends Pick<ApprovalRequest, "state" | "origin" | "expiresAt"> {
  /** Says nothing of who asked: outside a browser, anyone can send a listed origin. */
  originListed: boolean;
  /** What the relayer does know of the asker. */
  session: Session;
  chain: ChainSettings;
  primaryWallet: string;
  /** How long the approvals will last. */
  ttlSeconds: number;
  calls: Preview["calls"];
  /** While it is pending. */
  simulation?: Preview["simulation"];
  /** Those that may confirm it. */
  factors: Factor[];
}

/** All that the confirmation page shows. */
export async function viewRequest(ctx: ApprovalContext, link: Link, ip: string): Promise<RequestView> {
  const { settings } = ctx;
  const { request, session } = await openLink(ctx, link);
  const { state, origin, expiresAt } = request;
  const batch = batchIn(request);
  const { chainId, primaryWallet, calls, ttlSeconds = settings.approvals.ttlSeconds } = batch;
  const chain = chainOf(ctx, chainId);
  const shown =
    state === "pending"
      ? { factors: factorsThatApprove(ctx, await readActor(ctx, session)), ...(await previewCalls(ctx, batch, ip)) }
      : { factors: [], calls: calls.map((call) => describeCall(chain, call)) };
  return {
    ...{ state, origin, expiresAt, primaryWallet, ttlSeconds, session },
    originListed: origin !== null && [portalOrigin(settings), ...settings.http.allowedOrigins].includes(origin),
    chain: chain.settings,
    ...shown,
  };
}
