import { getAddress } from "ethers";
import { z } from "zod";
import { MAX_CALLS } from "../../../sdk/protocol/approval";
import { toIso } from "../../common/clock";
import { address, chainId, hexBytes, typedCode, uint256 } from "../../common/fields";
import { pageQuery } from "../../common/page";
import { approve, type SignedApproval } from "../../core/approvals/approve";
import { nameCall } from "../../core/approvals/decoding/describe-call";
import { APPROVAL_STATES, approvalHistory } from "../../core/approvals/history";
import type { CallBatch } from "../../core/approvals/policy";
import { codeEvidence } from "../../core/factors/code-evidence";
import { FACTOR_TYPES } from "../../settings/settings";
import { describedCall, presentCall } from "./call-shapes";
import { route, type Route } from "./route";
import { time } from "./shapes";

const call = z.object({
  to: address,
  data: hexBytes.describe("The call, without a trailer"),
  value: uint256.optional().describe("In wei; 0 by default"),
  caller: address.optional().describe("Who will send it; `primaryWallet` by default"),
});

export const batchBody = z.object({
  chainId,
  primaryWallet: address,
  calls: z.array(call).min(1).max(MAX_CALLS),
  ttlSeconds: z.int().positive().optional(),
});

export function batchOf({ chainId, primaryWallet, calls, ttlSeconds }: z.output<typeof batchBody>): CallBatch {
  return {
    chainId,
    primaryWallet,
    ttlSeconds,
    calls: calls.map(({ to, data, value = 0n, caller = primaryWallet }) => ({ to, data, value, caller })),
  };
}

export const approvalReply = z.object({
  data: z.string().describe("The whole calldata, ready to send"),
  nonce: z.string(),
  deadline: z.int().describe("Unix seconds"),
});

export function presentApproval({ data, nonce, deadline }: SignedApproval): z.input<typeof approvalReply> {
  return { data, nonce: String(nonce), deadline };
}

export const approvalRoutes: Route[] = [
  route({
    method: "post",
    path: "/approvals",
    summary: "Spend one code on approvals of up to 32 calls",
    access: "complete",
    body: batchBody.extend({ code: typedCode }),
    status: 201,
    reply: z.object({ approvals: z.array(approvalReply) }),
    handle: async ({ services, session, body }) => ({
      approvals: (await approve(services, session, batchOf(body), codeEvidence(body.code))).map(presentApproval),
    }),
  }),
  route({
    method: "get",
    path: "/approvals",
    summary: "List the account's approvals, newest first",
    access: "complete",
    query: pageQuery,
    status: 200,
    reply: z.object({
      approvals: z.array(
        z.object({
          id: z.string(),
          chainId: z.int(),
          primaryWallet: z.string(),
          caller: z.string(),
          to: z.string(),
          value: z.string(),
          selector: z.string(),
          contractName: z.string().optional().describe("Where the operator has listed the contract"),
          functionName: z.string().optional().describe("Where the selector is known"),
          callHash: z.string(),
          nonce: z.string(),
          deadline: z.int(),
          factorType: z.enum(FACTOR_TYPES),
          createdAt: time,
          call: describedCall.optional().describe("Absent past 16 KiB of one batch, and from release 0.1.0"),
          state: z.enum(APPROVAL_STATES).describe("`issued` until the chain has shown it to be one of the others"),
          transactionHash: z.string().optional().describe("Where it was used"),
        }),
      ),
      next: z.string().nullable().describe("`before` for the next page"),
    }),
    async handle({ services, session, query }) {
      await services.watcher.catchUp();
      const { items, next } = await approvalHistory(services, session, query);
      const approvals = items.map(({ accountId: _own, target, call, ...approval }) => ({
        ...approval,
        ...nameCall(services, { ...approval, target }),
        id: String(approval.id),
        primaryWallet: getAddress(approval.primaryWallet),
        caller: getAddress(approval.caller),
        to: getAddress(target),
        createdAt: toIso(approval.createdAt),
        call: call && presentCall(call),
      }));
      return { approvals, next };
    },
  }),
  route({
    method: "get",
    path: "/info",
    summary: "The relayer's signer and chains",
    access: "public",
    status: 200,
    reply: z.object({ signer: z.string(), chains: z.array(z.object({ chainId: z.int(), authenticator: z.string() })) }),
    handle: ({ services: { signer, settings } }) => ({
      signer: signer.address,
      chains: settings.chains.map(({ chainId, authenticator }) => ({
        chainId,
        authenticator: getAddress(authenticator),
      })),
    }),
  }),
];
