import https from "node:https";
import { connect } from "node:net";
import { WEPAY } from "wepay";
import { issuePlatformToken } from "../../relayer/core/accounts/operator-tokens";

/** What `only2fa token create` prints for this account. */
export async function platformToken(relayer, accountId) {
  return (await relayer.onAccount(accountId, issuePlatformToken)).token;
}

/** WePay's npm client, as `call(name, params)`. Its host is fixed, so each call gets an agent that dials the relayer. */
export function wepayClient(relayer, token) {
  const client = new WEPAY({ access_token: token });
  const agent = new https.Agent();
  agent.createConnection = () => connect(relayer.server.port, "127.0.0.1");
  return (name, params = {}) =>
    new Promise((resolve) => {
      const usual = https.globalAgent;
      https.globalAgent = agent;
      try {
        client.call(`/user/mfa/${name}`, params, resolve);
      } finally {
        https.globalAgent = usual;
      }
    });
}

/** The same by plain HTTP, for tests that look at the status. */
export function wepayCaller(relayer, token) {
  return (name, body = {}) => relayer.request("POST", `/v2/user/mfa/${name}`, { token, body });
}
