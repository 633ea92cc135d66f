import { expect } from "chai";
import { DAY, toIso } from "../../../../relayer/common/clock";
import { transact } from "../../../../relayer/core/context";
import { noteForgetting } from "../../../../relayer/core/forgetting";
import { bodyOf, expectProblem } from "../../../support/http";
import { bindRecoveryWallet, recover } from "../../../support/recovery";
import { useRelayer } from "../../../support/relayer";
import { totpAt } from "../../../support/user";
import { wepayCaller } from "../../../support/wepay";

describe("a guarded wallet that the store has forgotten", () => {
  const relayer = useRelayer({ sms: true });
  let owner, recoveryWallet;
  beforeEach(async () => {
    await transact(relayer.services, ({ db }) => db.deleteFrom("forgotten").execute());
    owner = await (await relayer.walletUser()).enrolTotp();
    recoveryWallet = await bindRecoveryWallet(owner);
    await transact(relayer.services, async (tx) => {
      await tx.db.deleteFrom("wallets").where("address", "=", owner.wallet.address.toLowerCase()).execute();
      await noteForgetting(tx, "restored");
    });
  });

  const accomplice = async () => Object.assign(await relayer.passwordUser(), { wallet: owner.wallet });
  async function linked(thief, extras = {}) {
    bodyOf(await thief.linkWallet(owner.wallet, extras), 201);
    return thief;
  }
  const ways = {
    enrols: async () => (await owner.again()).enrolTotp(),
    async "enrols a phone first"() {
      const thief = await owner.again();
      const call = wepayCaller(relayer, thief.token);
      const { mfa_id } = bodyOf(await call("create", { type: "sms", setup_data: { phone_number: "2025550142" } }), 200);
      bodyOf(await call("send_challenge", { mfa_id }), 200);
      bodyOf(await call("confirm", { mfa_id, challenge: { code: relayer.sms.lastCode() } }), 200);
      return thief.enrolTotp();
    },
    "links it and then enrols": async () => linked(await (await linked(await accomplice())).enrolTotp()),
    "links it to an enrolled account": async () => linked(await (await accomplice()).enrolTotp()),
    async "moves it to an enrolled account"() {
      const { transferToken } = bodyOf(
        await (await owner.again()).post(`/v1/wallets/${owner.wallet.address}/transfers`),
        201,
      );
      return linked(await (await accomplice()).enrolTotp(), { transferToken });
    },
  };
  for (const [name, claim] of Object.entries(ways)) {
    it(`is on hold for 7 days, which he cannot undo, when its key ${name}`, async () => {
      const thief = await claim();
      expect(bodyOf(await thief.get("/v1/wallets"), 200).wallets[0].hold).to.deep.equal({
        until: toIso(relayer.now + 7 * DAY),
      });
      expect((await thief.post("/v1/holds/undo", { code: thief.nextCode() })).status).to.be.oneOf([403, 409]);
      expectProblem(await thief.approve(), 403, "wallet_on_hold");
      relayer.advance(7 * DAY);
      bodyOf(await thief.approve(), 201);
    });

    it(`goes back to its recovery wallet, with no hold, when its key ${name}`, async () => {
      const thief = await claim();
      const { secret } = await (await recover(owner, recoveryWallet)).enrolTotp();
      const user = await owner.again({ secret });
      bodyOf(await user.approve(), 201);
      expectProblem(await user.approve(totpAt(thief.secret, relayer.now + 30_000)), 403, "invalid_code");
    });
  }

  it("is guarded from the moment that its recovery wallet signs in", async () => {
    await recover(owner, recoveryWallet);
    expectProblem(await (await owner.again()).post("/v1/factors", { type: "totp" }), 403, "verification_required");
  });
});
