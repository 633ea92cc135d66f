import { getAddress } from "ethers";
import { z } from "zod";
import { toIso } from "../../common/clock";
import { address, decimalId, token } from "../../common/fields";
import { describeCall } from "../../core/approvals/decoding/describe-call";
import { linkWallet, offerWallet, unlinkWallet } from "../../core/wallets/link-wallets";
import { listWallets, readRecoveryWallet, walletOnChains, type WalletOnChain } from "../../core/wallets/list-wallets";
import { allowRecoveryWallet } from "../../core/wallets/revoke-recovery-wallet";
import { describedCall, presentCall } from "./call-shapes";
import { route, type Route } from "./route";
import { hold, signedChallenge, time } from "./shapes";

const params = z.object({ address });

const onChain = z.object({
  chainId: z.int(),
  checkedAt: time.nullable().describe("When the chain was last read up to its head"),
  hasEscapes: z.boolean().optional().describe("False on an authenticator of release 0.1.0"),
  recoveryWallet: z.string().nullable().optional().describe("Absent if the node cannot be asked"),
  recoveryWalletRevoked: z.boolean().describe("It cannot enrol, but can still announce escapes"),
  escapes: z
    .array(
      z.object({
        id: z.string(),
        transactionHash: z.string(),
        call: describedCall,
        readyAt: time,
        lapsesAt: time,
        ready: z.boolean(),
      }),
    )
    .describe("The first 20 of those that are waiting or ready"),
  escapeCount: z.int(),
});

function presentOnChain({
  chain,
  checkedAt,
  recoveryWallet,
  escapes,
  ...rest
}: WalletOnChain): z.input<typeof onChain> {
  return {
    ...rest,
    chainId: chain.settings.chainId,
    checkedAt: checkedAt === undefined ? null : toIso(checkedAt),
    recoveryWallet: recoveryWallet && getAddress(recoveryWallet),
    escapes: escapes.map(({ call, readyAt, lapsesAt, ...escape }) => ({
      ...escape,
      call: presentCall(describeCall(chain, call)),
      readyAt: toIso(readyAt),
      lapsesAt: toIso(lapsesAt),
    })),
  };
}

export const walletRoutes: Route[] = [
  route({
    method: "get",
    path: "/wallets",
    summary: "List the account's wallets",
    access: "complete",
    query: z.object({ detail: z.stringbool().optional().describe("`true` adds `signIn` and `chains`") }),
    status: 200,
    reply: z.object({
      wallets: z.array(
        z.object({
          address: z.string(),
          provedOn: z.array(z.int()).describe("On other chains it must sign again before it gets approvals"),
          hold: hold.optional(),
          signIn: z.boolean().optional().describe("False once its key has been reported stolen"),
          chains: z.array(onChain).optional(),
        }),
      ),
    }),
    async handle({ services, session, query: { detail } }) {
      const listed = await listWallets(services, session);
      if (detail) await services.watcher.catchUp();
      const wallets = listed.map(async ({ address, provedOn, holdUntil, signIn }) => ({
        address: getAddress(address),
        provedOn,
        hold: holdUntil === undefined ? undefined : { until: toIso(holdUntil) },
        ...(detail && { signIn, chains: (await walletOnChains(services, address)).map(presentOnChain) }),
      }));
      return { wallets: await Promise.all(wallets) };
    },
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
  route({
    method: "put",
    path: "/wallets/:address/recovery-wallets/:recoveryWallet",
    summary: "Revoke a recovery wallet's right to enrol, on all chains, or give it back. Needs strong proof",
    access: "complete",
    params: params.extend({ recoveryWallet: address }),
    body: z.object({ allowed: z.boolean() }),
    status: 200,
    reply: z.object({ allowed: z.boolean() }),
    async handle({ services, session, params: { address: wallet, recoveryWallet }, body }) {
      await services.watcher.catchUp();
      await allowRecoveryWallet(services, session, { wallet, recoveryWallet }, body.allowed);
      return body;
    },
  }),
];
