import { z } from "zod";
import { toIso } from "../../common/clock";
import { plainText } from "../../common/fields";
import { collectRequest, createRequest, withdrawRequest } from "../../core/approvals/requests/dapp-side";
import { REQUEST_STATES } from "../../core/approvals/requests/request";
import { qrDataUrl } from "../qr";
import { clientAddress } from "../request";
import { approvalReply, batchBody, batchOf, presentApproval } from "./approval-routes";
import { route, type Route } from "./route";
import { time } from "./shapes";

const params = z.object({ id: plainText(100) });

export const requestRoutes: Route[] = [
  route({
    method: "post",
    path: "/approval-requests",
    summary: "Ask the user to confirm up to 32 calls on the relayer's own page",
    access: "complete",
    body: batchBody,
    status: 201,
    reply: z.object({
      id: z.string(),
      url: z.string().describe("The confirmation page. Show it to the user only"),
      qr: z.string().describe("`url` as a PNG in a data URL"),
      expiresAt: time,
    }),
    async handle({ services, session, body, req }) {
      const asker = { origin: req.headers.origin, ip: clientAddress(req) };
      const { id, url, expiresAt } = await createRequest(services, session, batchOf(body), asker);
      return { id, url, qr: await qrDataUrl(url), expiresAt: toIso(expiresAt) };
    },
  }),
  route({
    method: "get",
    path: "/approval-requests/:id",
    summary: "Read the answer to a request that this session made. An expired one is not found",
    access: "complete",
    params,
    status: 200,
    reply: z.object({
      state: z.enum(REQUEST_STATES),
      expiresAt: time,
      approvals: z.array(approvalReply).optional().describe("Once it is confirmed"),
    }),
    async handle({ services, session, params }) {
      const { state, expiresAt, approvals } = await collectRequest(services, session, params.id);
      return { state, expiresAt: toIso(expiresAt), approvals: approvals?.map(presentApproval) };
    },
  }),
  route({
    method: "delete",
    path: "/approval-requests/:id",
    summary: "Withdraw a request that has not been answered",
    access: "complete",
    params,
    status: 204,
    handle: ({ services, session, params }) => withdrawRequest(services, session, params.id),
  }),
];
