import { getAddress } from "ethers";
import type { Request } from "express";
import { z } from "zod";
import { secondsUntil, toIso } from "../../common/clock";
import { token } from "../../common/fields";
import { namesOf } from "../../core/approvals/decoding/chain-names";
import {
  challengeRequestPasskey,
  confirmRequest,
  rejectRequest,
  sendRequestCode,
} from "../../core/approvals/requests/answer-request";
import type { Link } from "../../core/approvals/requests/link";
import { REQUEST_STATES } from "../../core/approvals/requests/request";
import { viewRequest } from "../../core/approvals/requests/view-request";
import { labelOf } from "../../core/factors/factor";
import { FACTOR_TYPES } from "../../settings/settings";
import { clientAddress } from "../request";
import { describedCall, presentCall, presentSimulation, simulationReply } from "./call-shapes";
import { route, type Route } from "./route";
import { answerWith, evidenceOf, factorId, passkeyOptions, time } from "./shapes";

// For the confirmation page alone. All are POST, which keeps the token out of URLs and makes browsers send `Origin`.

const linkBody = z.object({ token: token.describe("From the fragment of the request's URL") });

function linkOf({ token }: z.output<typeof linkBody>, req: Request): Link {
  return { token, origin: req.headers.origin };
}

export const confirmationRoutes: Route[] = [
  route({
    method: "post",
    path: "/confirmations/view",
    summary: "Confirmation page: read a request, with its calls decoded",
    access: "public",
    body: linkBody,
    status: 200,
    reply: z.object({
      state: z.enum(REQUEST_STATES),
      secondsLeft: z.int(),
      origin: z.string().nullable().describe("The `Origin` header with which the request was made. It can be forged"),
      originListed: z.boolean().describe("Whether `origin` is an allowed one, which does not prove who asked"),
      askedBy: z
        .object({ method: z.string(), signedInAt: time, verified: z.boolean() })
        .describe("The session that made the request"),
      chain: z.object({ chainId: z.int(), name: z.string() }),
      primaryWallet: z.string(),
      ttlSeconds: z.int(),
      calls: z.array(describedCall),
      simulation: simulationReply.optional().describe("While the request is pending"),
      factors: z.array(z.object({ id: z.string(), type: z.enum(FACTOR_TYPES), label: z.string() })),
    }),
    async handle({ services, body, req }) {
      const { expiresAt, chain, primaryWallet, calls, simulation, session, factors, ...view } = await viewRequest(
        services,
        linkOf(body, req),
        clientAddress(req),
      );
      return {
        ...view,
        secondsLeft: secondsUntil(expiresAt, services.clock()),
        chain: { chainId: chain.chainId, name: namesOf(chain).name },
        primaryWallet: getAddress(primaryWallet),
        askedBy: { method: session.method, signedInAt: toIso(session.createdAt), verified: session.verified === 1 },
        calls: calls.map(presentCall),
        simulation: simulation && presentSimulation(simulation),
        factors: factors.map((factor) => ({ id: String(factor.id), type: factor.type, label: labelOf(factor) })),
      };
    },
  }),
  route({
    method: "post",
    path: "/confirmations/passkey-challenge",
    summary: "Confirmation page: get WebAuthn options whose challenge is bound to the request's calls",
    access: "public",
    body: linkBody,
    status: 200,
    reply: z.object({ options: passkeyOptions }),
    handle: async ({ services, body, req }) => ({
      options: await challengeRequestPasskey(services, linkOf(body, req)),
    }),
  }),
  route({
    method: "post",
    path: "/confirmations/challenge",
    summary: "Confirmation page: send a code by SMS or voice, where those may approve",
    access: "public",
    body: linkBody.extend({ factorId }),
    status: 202,
    handle: ({ services, body, req }) => sendRequestCode(services, linkOf(body, req), body.factorId),
  }),
  route({
    method: "post",
    path: "/confirmations/confirm",
    summary: "Confirmation page: confirm a request with a second factor",
    access: "public",
    body: answerWith(linkBody.shape),
    status: 204,
    handle: ({ services, body, req }) =>
      confirmRequest(services, linkOf(body, req), (subject) => evidenceOf(body, subject)),
  }),
  route({
    method: "post",
    path: "/confirmations/reject",
    summary: "Confirmation page: reject a request",
    access: "public",
    body: linkBody,
    status: 204,
    handle: ({ services, body, req }) => rejectRequest(services, linkOf(body, req)),
  }),
];
