import { z } from "zod";
import { address, chainId, emailAddress, password, token, typedCode, username } from "../../common/fields";
import { logOut } from "../../core/accounts/sessions";
import { factorsThatUndo, undoHold } from "../../core/changes/undo-hold";
import { challengePasskey } from "../../core/factors/kinds/passkeys";
import { logInWithPasskey, passkeyLoginOptions } from "../../core/sign-in/passkey-login";
import { logInWithPassword } from "../../core/sign-in/password-login";
import { factorsThatVerify, verifySession } from "../../core/sign-in/verify-session";
import { issueWalletChallenge } from "../../core/wallets/wallet-challenges";
import { logInWithWallet, recoverWallet } from "../../core/wallets/wallet-login";
import { bearerToken, clientAddress, userAgent } from "../request";
import { evictionRoutes } from "./eviction-routes";
import { route, type Route } from "./route";
import {
  answerWith,
  credential,
  evidenceOf,
  factorId,
  loginOptionsOf,
  passkeyOptions,
  presentSession,
  sessionReply,
  signedChallenge,
} from "./shapes";

const deviceToken = token.optional().describe("A trusted device's token, which stands for the second factor");
const withPassword = {
  password,
  deviceToken,
  backupCode: typedCode.optional().describe("Gets past a block by wrong passwords. It is not spent"),
};

export const sessionRoutes: Route[] = [
  route({
    method: "post",
    path: "/sessions/challenge",
    summary: "Get an EIP-4361 message to sign, for a sign-in, a link or a recovery",
    access: "public",
    body: z.object({ address, chainId, recover: address.optional().describe("The primary wallet to recover") }),
    status: 200,
    reply: z.object({ message: z.string() }),
    handle: async ({ services, body, req }) => ({
      message: await issueWalletChallenge(services, { ...body, origin: req.headers.origin }),
    }),
  }),
  route({
    method: "post",
    path: "/sessions/passkey-options",
    summary: "Get WebAuthn options with which a passkey signs in alone",
    access: "public",
    status: 200,
    reply: z.object({ options: passkeyOptions }),
    handle: async ({ services }) => ({ options: await passkeyLoginOptions(services) }),
  }),
  route({
    method: "post",
    path: "/sessions",
    summary: "Sign in with a wallet, a password or a passkey",
    access: "public",
    body: z.union([
      signedChallenge.extend({ deviceToken }),
      z.object({ email: emailAddress, ...withPassword }),
      z.object({ username, ...withPassword }),
      z.object({ credential }),
    ]),
    status: 201,
    reply: sessionReply,
    async handle({ services, body, req }) {
      const options = loginOptionsOf(req);
      const opened = await ("credential" in body
        ? logInWithPasskey(services, body.credential, options)
        : "message" in body
          ? logInWithWallet(services, body, { ...options, deviceToken: body.deviceToken, ip: clientAddress(req) })
          : logInWithPassword(services, body, {
              ...options,
              deviceToken: body.deviceToken,
              backupCode: body.backupCode,
              canChangePassword: true,
            }));
      return presentSession(opened, services.clock());
    },
  }),
  route({
    method: "post",
    path: "/sessions/verify",
    summary: "Prove a second factor",
    access: "unfinished",
    body: answerWith({ factorId: factorId.optional(), trustDevice: z.boolean().optional() }),
    status: 200,
    reply: sessionReply,
    async handle({ services, session, body, req }) {
      const options = { factorId: body.factorId, trust: body.trustDevice ? { name: userAgent(req) } : undefined };
      const verified = await verifySession(services, session, evidenceOf(body, "verify"), options);
      return presentSession({ ...verified, token: bearerToken(req) ?? "" }, services.clock());
    },
  }),
  route({
    method: "post",
    path: "/sessions/passkey-challenge",
    summary: "Get WebAuthn options with which to verify the session or undo a hold",
    access: "unfinished",
    body: z.object({ purpose: z.enum(["verify", "undo"]).default("verify") }),
    status: 200,
    reply: z.object({ options: passkeyOptions }),
    handle: async ({ services, session, body: { purpose } }) => ({
      options: await challengePasskey(
        services,
        session,
        purpose,
        purpose === "undo" ? factorsThatUndo : factorsThatVerify,
      ),
    }),
  }),
  route({
    method: "delete",
    path: "/sessions/current",
    summary: "Sign out",
    access: "unfinished",
    status: 204,
    handle: ({ services, session }) => logOut(services, session),
  }),
  route({
    method: "post",
    path: "/recoveries",
    summary: "Open a session that may enrol, with the signature of the wallet's recovery wallet",
    access: "public",
    body: signedChallenge.extend({ chainId, primaryWallet: address }),
    status: 201,
    reply: sessionReply,
    handle: async ({ services, body, req }) =>
      presentSession(await recoverWallet(services, body, loginOptionsOf(req)), services.clock()),
  }),
  route({
    method: "post",
    path: "/holds/undo",
    summary: "Undo what started a hold, with a factor from before it. Every session ends",
    access: "unfinished",
    body: answerWith({}),
    status: 204,
    handle: ({ services, session, body }) => undoHold(services, session, evidenceOf(body, "undo")),
  }),
  ...evictionRoutes,
];
