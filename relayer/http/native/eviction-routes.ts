import { getAddress } from "ethers";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { address } from "../../common/fields";
import { pageQuery } from "../../common/page";
import { allowWalletSignIn, endOtherSessions } from "../../core/changes/evict";
import { listSessions, readActivity } from "../../core/sign-in/activity";
import { route, type Route } from "./route";
import { level, levelOf, signInMethod, time } from "./shapes";

const sessionEntry = z.object({
  id: z.string(),
  current: z.boolean(),
  method: signInMethod,
  wallet: z.string().nullable(),
  client: z.string().nullable().describe("The browser or app, by its own word"),
  ip: z.string().nullable(),
  level,
  createdAt: time,
  expiresAt: time,
});

const activityEntry = z.object({
  id: z.string(),
  at: time,
  action: z.string(),
  byAdmin: z.boolean(),
  details: z.record(z.string(), z.unknown()),
});

/** Finding a thief, and throwing him out. */
export const evictionRoutes: Route[] = [
  route({
    method: "get",
    path: "/sessions",
    summary: "List the account's sessions",
    access: "complete",
    status: 200,
    reply: z.object({ sessions: z.array(sessionEntry) }),
    handle: async ({ services, session }) => ({
      sessions: (await listSessions(services, session)).map((one) => ({
        id: one.id,
        current: one.id === session.id,
        method: one.method,
        wallet: one.wallet && getAddress(one.wallet),
        client: one.client,
        ip: one.ip,
        level: levelOf(one),
        createdAt: toIso(one.createdAt),
        expiresAt: toIso(one.expiresAt),
      })),
    }),
  }),
  route({
    method: "delete",
    path: "/sessions",
    summary: "End every other session, and all trusted devices",
    access: "complete",
    status: 204,
    handle: ({ services, session }) => endOtherSessions(services, session),
  }),
  route({
    method: "get",
    path: "/activity",
    summary: "Read the account's audit trail, newest first",
    access: "complete",
    query: pageQuery,
    status: 200,
    reply: z.object({ events: z.array(activityEntry), next: z.string().nullable() }),
    async handle({ services, session, query }) {
      const { items, next } = await readActivity(services, session, query);
      const events = items.map(({ id, at, action, actorId, details }) => ({
        id: String(id),
        at: toIso(at),
        action,
        byAdmin: actorId !== null,
        details: JSON.parse(details) as Record<string, unknown>,
      }));
      return { events, next };
    },
  }),
  route({
    method: "put",
    path: "/wallets/:address/sign-in",
    summary: "Shut a stolen key out, or let it sign in again",
    access: "complete",
    params: z.object({ address }),
    body: z.object({ allowed: z.boolean() }),
    status: 200,
    reply: z.object({ address: z.string(), allowed: z.boolean() }),
    async handle({ services, session, params, body: { allowed } }) {
      await allowWalletSignIn(services, session, params.address, allowed);
      return { address: getAddress(params.address), allowed };
    },
  }),
];
