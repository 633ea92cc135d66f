import { bodyOf } from "../../support/http";
import { bindRecoveryWallet } from "../../support/recovery";
import { SoftwarePasskey } from "../../support/software-passkey";
import { PASSWORD, totpAt } from "../../support/user";
import { bearer, sentBy } from "./people";

const chainId = 31337;
const created = async (request) => bodyOf(await request, 201);

function batchOf({ wallet: { address }, relayer }) {
  const calls = [
    { to: relayer.authenticator.target, data: `0xa9059cbb${"00".repeat(64)}`, value: "1", caller: address },
  ];
  return { chainId, primaryWallet: address, ttlSeconds: 60, calls };
}

const trust = async (user) =>
  bodyOf(await user.post("/v1/sessions/verify", { code: user.nextCode(), trustDevice: true }), 200).deviceToken;
const ownWallet = (user) => ({ params: { address: user.wallet.address } });
const ownRequest = async (user) => ({
  params: { id: (await created(user.post("/v1/approval-requests", batchOf(user)))).id },
});
const withPasskey = async (people) => {
  const user = await people.holder();
  return Object.assign(user, { passkey: await SoftwarePasskey.enrol(user) });
};

/** A request from the confirmation page. */
function fromPage(who, fields = () => ({})) {
  return async (people) => {
    const user = await who(people);
    const { url } = await created(user.post("/v1/approval-requests", batchOf(user)));
    const link = { headers: { origin: new URL(url).origin }, body: { token: url.split("token=")[1] } };
    return { ...link, body: { ...link.body, ...(await fields(user, link)) } };
  };
}
const holder = (people) => people.holder();

export const nativeSamples = {
  "GET /info": () => ({}),
  "GET /capabilities": () => ({}),
  "POST /approvals": sentBy("holder", (user) => ({ body: { ...batchOf(user), code: user.nextCode() } })),
  "GET /approvals": sentBy("holder", () => ({ query: { limit: "5", before: "1000" } })),
  "POST /approval-requests": sentBy("holder", (user) => ({
    body: batchOf(user),
    headers: { origin: "http://localhost" },
  })),
  "GET /approval-requests/:id": sentBy("holder", ownRequest),
  "DELETE /approval-requests/:id": sentBy("holder", ownRequest),
  "POST /confirmations/view": fromPage(holder),
  "POST /confirmations/reject": fromPage(holder),
  "POST /confirmations/passkey-challenge": fromPage(withPasskey),
  "POST /confirmations/challenge": fromPage(
    async (people) => (await people.holder()).enrolSms(),
    (user) => ({ factorId: user.smsId }),
  ),
  "POST /confirmations/confirm": fromPage(holder, (user) => ({ code: user.nextCode() })),

  "POST /sessions/challenge": ({ wallet }) => ({
    body: { address: wallet().address, chainId, recover: wallet().address },
  }),
  "POST /sessions": [
    async ({ relayer, wallet }) => ({ body: await relayer.signChallenge(wallet()) }),
    sentBy("enrolled", async (user) => ({
      body: { email: user.email, password: PASSWORD, deviceToken: await trust(user) },
    })),
    sentBy("member", ({ username }) => ({ body: { username, password: PASSWORD } })),
    sentBy("enrolled", ({ email, backupCodes }) => ({
      body: { email, password: PASSWORD, backupCode: backupCodes[0] },
    })),
    sentBy(withPasskey, async (user) => ({
      body: { credential: user.passkey.get(bodyOf(await user.post("/v1/sessions/passkey-options"), 200).options) },
    })),
  ],
  "POST /sessions/passkey-options": () => ({}),
  "GET /sessions": sentBy("enrolled"),
  "DELETE /sessions": sentBy("enrolled"),
  "GET /activity": sentBy("enrolled", () => ({ query: { limit: "5", before: "1000" } })),
  "POST /sessions/verify": [
    sentBy("enrolled", (user) => ({ body: { code: user.nextCode(), factorId: user.totpId, trustDevice: true } })),
    sentBy(withPasskey, async (user) => ({
      body: { credential: user.passkey.get(bodyOf(await user.post("/v1/sessions/passkey-challenge"), 200).options) },
    })),
  ],
  "POST /sessions/passkey-challenge": sentBy(withPasskey, () => ({ body: { purpose: "verify" } })),
  "GET /sessions/current": [
    sentBy("enrolled"),
    sentBy("member", undefined, async ({ relayer, email, organisationId: accountId }) => {
      const body = { emailAddress: email, password: PASSWORD, accountId };
      return bearer({ token: bodyOf(await relayer.request("POST", "/api/v1/auth/login-user", { body }), 200).jwt });
    }),
  ],
  "DELETE /sessions/current": sentBy("member"),
  "POST /recoveries": async ({ relayer }) => {
    const user = await (await relayer.walletUser()).enrolTotp();
    const signed = await relayer.signChallenge(await bindRecoveryWallet(user), { recover: user.wallet.address });
    return { body: { chainId, primaryWallet: user.wallet.address, ...signed } };
  },
  "POST /holds/undo": sentBy("enrolled", async (user, people) => {
    const earlier = user.secret;
    await user.enrolTotp({ enrolmentToken: await people.ticket(user, "enrolment") });
    return { body: { code: user.nextCode(earlier) } };
  }),

  "GET /factors": sentBy("enrolled"),
  "POST /factors": [
    sentBy("member", async (user, people) => ({
      body: { type: "totp", nickname: "Phone", enrolmentToken: await people.ticket(user, "enrolment") },
    })),
    sentBy("member", ({ relayer }) => ({ body: { type: "sms", phone: relayer.newPhone() } })),
  ],
  "POST /factors/:id/challenge": sentBy("texted", (user) => ({
    params: { id: user.smsId },
    body: { channel: "voice" },
  })),
  "POST /factors/:id/confirm": [
    sentBy("member", async (user) => {
      const { id, secret } = await created(user.post("/v1/factors", { type: "totp" }));
      return { params: { id }, body: { code: totpAt(secret, user.relayer.now) } };
    }),
    sentBy("member", async (user) => {
      const { id, options } = await created(user.post("/v1/factors", { type: "passkey" }));
      return {
        params: { id },
        body: { credential: new SoftwarePasskey(user.relayer.config.http.publicUrl).create(options) },
      };
    }),
  ],
  "PATCH /factors/:id": sentBy("enrolled", (user) => ({
    params: { id: user.totpId },
    body: { nickname: "Phone", default: true },
  })),
  "DELETE /factors/:id": sentBy("enrolled", (user) => ({ params: { id: user.totpId } })),
  "GET /devices": sentBy("enrolled"),
  "DELETE /devices/:id": sentBy("enrolled", async (user) => {
    await trust(user);
    return { params: { id: bodyOf(await user.get("/v1/devices"), 200).devices[0].id } };
  }),

  "GET /wallets": sentBy("holder", () => ({ query: { detail: "true" } })),
  "PUT /wallets/:address/sign-in": sentBy(withPasskey, (user) => ({ ...ownWallet(user), body: { allowed: true } })),
  "PUT /wallets/:address/recovery-wallets/:recoveryWallet": sentBy(
    async ({ relayer }) => (await relayer.walletUser()).enrolTotp(),
    async (user) => ({
      params: { address: user.wallet.address, recoveryWallet: (await bindRecoveryWallet(user)).address },
      body: { allowed: false },
    }),
  ),
  "POST /wallets": sentBy("enrolled", async ({ relayer }, people) => {
    const owner = await people.holder();
    const { transferToken } = await created(owner.post(`/v1/wallets/${owner.wallet.address}/transfers`));
    return { body: { ...(await relayer.signChallenge(owner.wallet)), transferToken } };
  }),
  "DELETE /wallets/:address": sentBy("enrolled", async (user, { wallet }) => ({
    params: { address: (await created(user.linkWallet(wallet()))).address },
  })),
  "POST /wallets/:address/transfers": sentBy("holder", ownWallet),
  "GET /wallets/:address/recovery": sentBy("holder", (user) => ({ ...ownWallet(user), query: { chainId } })),

  "POST /accounts": ({ name }) => ({ body: { email: `${name()}@example.com`, password: PASSWORD, language: "de" } }),
  "PATCH /account": sentBy(
    (people) => people.member({ username: null, organisationId: null }),
    (_user, { name }) => ({ body: { email: `${name()}@example.com`, username: name(), language: "fr" } }),
  ),
  "DELETE /account": sentBy((people) => people.member({ organisationId: null })),
  "PUT /account/password": sentBy("member", () => ({ body: { password: `${PASSWORD} 2`, currentPassword: PASSWORD } })),
  "PUT /account/passkey-only": sentBy(withPasskey, () => ({ body: { enabled: true } })),
  "POST /email-confirmations": sentBy((people) => people.member({ emailConfirmed: 0 })),
  "POST /email-confirmations/complete": sentBy(
    (people) => people.member({ emailConfirmed: 0 }),
    async (user, people) => ({ body: { token: await people.ticket(user, "email_confirmation") } }),
  ),
  "POST /password-resets": sentBy("member", ({ email }) => ({ body: { email } })),
  "POST /password-resets/complete": sentBy("member", async (user, people) => ({
    body: { token: await people.ticket(user, "password_reset"), password: PASSWORD },
  })),
};
