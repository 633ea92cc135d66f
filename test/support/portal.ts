import { execFileSync } from "node:child_process";
import { bodyOf } from "./http";

let built = false;

/** Builds the portal from today's source, once in a run. */
export function buildPortal() {
  if (!built) execFileSync(process.execPath, ["scripts/build/portal.mjs"]);
  built = true;
}

/** An approval request of `user`'s session, with what the dapp and the confirmation page can each do to it. */
export async function makeRequest(user, { origin, ...fields } = {}) {
  const { relayer } = user;
  const { id, url, ...reply } = bodyOf(await tryRequest(user, { origin, ...fields }), 201);
  const token = url.split("token=")[1];
  const onPage = (action, body, headers = { origin: new URL(url).origin }) =>
    relayer.request("POST", `/v1/confirmations/${action}`, { body: { token, ...body }, headers });
  return {
    ...{ id, url, token, onPage, ...reply },
    path: `/v1/approval-requests/${id}`,
    view: async () => bodyOf(await onPage("view"), 200),
    confirm: (code = user.nextCode()) => onPage("confirm", { code }),
    answer: async () => bodyOf(await user.get(`/v1/approval-requests/${id}`), 200),
  };
}

export function tryRequest({ relayer, token, wallet }, { origin, ...fields } = {}) {
  const calls = [{ to: relayer.authenticator.target, data: "0x12345678" }];
  const body = { chainId: 31337, primaryWallet: wallet?.address, calls, ...fields };
  return relayer.request("POST", "/v1/approval-requests", { token, body, headers: origin ? { origin } : {} });
}
