import { getAddress } from "ethers";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { address, decimalId, token } from "../../common/fields";
import { linkWallet, offerWallet, unlinkWallet } from "../../core/wallets/link-wallets";
import { listWallets, readRecoveryWallet } from "../../core/wallets/list-wallets";
import { route, type Route } from "./route";
import { hold, signedChallenge, time } from "./shapes";

const params = z.object({ address });

export const walletRoutes: Route[] = [
  route({
    method: "get",
    path: "/wallets",
    summary: "List the account's wallets",
    access: "complete",
    status: 200,
    reply: z.object({
      wallets: z.array(
        z.object({
          address: z.string(),
          provedOn: z.array(z.int()).describe("On other chains it must sign again before it gets approvals"),
          hold: hold.optional(),
        }),
      ),
    }),
    handle: async ({ services, session }) => ({
      wallets: (await listWallets(services, session)).map(({ address, provedOn, holdUntil }) => ({
        address: getAddress(address),
        provedOn,
        hold: holdUntil === undefined ? undefined : { until: toIso(holdUntil) },
      })),
    }),
  }),
  route({
    method: "post",
    path: "/wallets",
    summary: "Link a wallet to the account, or prove a linked one again",
    access: "complete",
    body: signedChallenge.extend({
      transferToken: token.optional().describe("From the account that has the wallet now"),
    }),
    status: 201,
    reply: z.object({ address: z.string() }),
    handle: async ({ services, session, body }) => ({ address: getAddress(await linkWallet(services, session, body)) }),
  }),
  route({
    method: "delete",
    path: "/wallets/:address",
    summary: "Unlink a wallet. One that was guarded stays so",
    access: "complete",
    params,
    status: 204,
    handle: ({ services, session, params }) => unlinkWallet(services, session, params.address),
  }),
  route({
    method: "post",
    path: "/wallets/:address/transfers",
    summary: "Allow another account to link this wallet",
    access: "complete",
    params,
    status: 201,
    reply: z.object({ transferToken: z.string(), expiresAt: time }),
    async handle({ services, session, params }) {
      const { token, expiresAt } = await offerWallet(services, session, params.address);
      return { transferToken: token, expiresAt: toIso(expiresAt) };
    },
  }),
  route({
    method: "get",
    path: "/wallets/:address/recovery",
    summary: "Read the wallet's recovery wallet from a chain",
    access: "complete",
    params,
    query: z.object({ chainId: decimalId }),
    status: 200,
    reply: z.object({ recoveryWallet: z.string().nullable() }),
    async handle({ services, session, params, query }) {
      const wallet = await readRecoveryWallet(services, session, params.address, query.chainId);
      return { recoveryWallet: wallet ? getAddress(wallet) : null };
    },
  }),
];
