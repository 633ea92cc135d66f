import { expect } from "chai";
import { Wallet } from "ethers";
import { DAY, MINUTE, toIso } from "../../../../relayer/common/clock";
import { bodyOf, expectProblem } from "../../../support/http";
import { bindRecoveryWallet, recover, tryRecovery } from "../../../support/recovery";
import { useRelayer } from "../../../support/relayer";
import { SoftwarePasskey } from "../../../support/software-passkey";
import { byPasskey, byPassword, guessWrong, newOwner } from "../../../support/theft";
import { PASSWORD } from "../../../support/user";

describe("evicting a thief", () => {
  const relayer = useRelayer({ sms: true, config: { limits: { wrongCodesPer30Days: 10 } } });
  const allow = (user, allowed, { address } = user.wallet) => user.put(`/v1/wallets/${address}/sign-in`, { allowed });
  const tryKey = async (wallet) =>
    relayer.request("POST", "/v1/sessions", { body: await relayer.signChallenge(wallet) });

  describe("who has the wallet's key", () => {
    it("shuts the key out, ends what he began, clears the count, and leaves her the wallet's approvals", async () => {
      const owner = await newOwner(relayer);
      const thief = await owner.again();
      const calls = [{ to: relayer.authenticator.target, data: "0x12345678" }];
      const asked = await thief.post("/v1/approval-requests", {
        chainId: 31337,
        primaryWallet: owner.wallet.address,
        calls,
      });
      const requests = relayer.services.db
        .selectFrom("approvalRequests")
        .selectAll()
        .where("id", "=", bodyOf(asked, 201).id);
      await guessWrong(thief, 10);

      await owner.verify(owner.backupCodes[0]);
      expect(bodyOf(await allow(owner, false), 200)).to.deep.equal({ address: owner.wallet.address, allowed: false });
      expectProblem(await thief.get("/v1/factors"), 401, "invalid_session");
      expect(await requests.execute()).to.be.empty;
      expect(expectProblem(await tryKey(owner.wallet), 401, "invalid_credentials").reason).to.equal("key_stolen");
      const accomplice = await (await relayer.walletUser()).enrolTotp();
      for (const user of [accomplice, owner])
        expectProblem(await user.linkWallet(owner.wallet), 401, "invalid_credentials");
      expect(bodyOf(await owner.get("/v1/wallets?detail=true"), 200).wallets[0].signIn).to.equal(false);
      bodyOf(await (await byPassword(owner)).approve(), 201);

      bodyOf(await allow(owner, true), 200);
      bodyOf(await tryKey(owner.wallet), 201);
    });

    it("takes strong proof either way, and one's own wallet", async () => {
      const owner = await (await (await newOwner(relayer)).verify()).enrolSms();
      const simSwapper = await owner.again();
      for (const allowed of [false, true])
        expectProblem(await allow(simSwapper, allowed), 403, "verification_required");
      await simSwapper.verify(await simSwapper.smsCode());
      expect(expectProblem(await allow(simSwapper, false), 403, "verification_required").reason).to.equal(
        "strong_proof_required",
      );
      expectProblem(await allow(owner, false, Wallet.createRandom()), 404, "not_found");
      expectProblem(await allow(await relayer.walletUser(), false), 403, "not_enrolled");
    });

    it("always leaves a way to sign in", async () => {
      const owner = await (await relayer.walletUser()).enrolTotp();
      await SoftwarePasskey.enrol(owner, { verifiesUser: false });
      expect(expectProblem(await allow(owner, false), 409, "conflict").reason).to.equal("last_sign_in");

      const other = Wallet.createRandom();
      bodyOf(await owner.linkWallet(other), 201);
      bodyOf(await allow(owner, false), 200);
      expectProblem(await allow(owner, false, other), 409, "conflict");
      expectProblem(await owner.delete(`/v1/wallets/${other.address}`), 409, "conflict");

      const passkey = await SoftwarePasskey.enrol(owner);
      bodyOf(await allow(owner, false, other), 200);
      expectProblem(await owner.delete(`/v1/factors/${passkey.factorId}`), 409, "conflict");
      bodyOf(await (await byPasskey(owner, passkey)).approve(), 201);
    });

    it("keeps the key out after the wallet has left the account, and lets its recovery wallet in", async () => {
      const owner = await newOwner(relayer);
      const recoveryWallet = await bindRecoveryWallet(owner);
      bodyOf(await allow(await owner.verify(), false), 200);
      bodyOf(await owner.delete(`/v1/wallets/${owner.wallet.address}`), 204);
      expectProblem(await tryKey(owner.wallet), 401, "invalid_credentials");
      await (await recover(owner, recoveryWallet)).enrolTotp();
    });

    it("revokes a recovery wallet that he bound with a phished code", async () => {
      const owner = await newOwner(relayer);
      const his = await bindRecoveryWallet(await owner.again());
      const begun = await recover(owner, his);
      const path = `/v1/wallets/${owner.wallet.address}/recovery-wallets/${his.address}`;
      bodyOf(await (await owner.verify()).put(path, { allowed: false }), 200);
      expectProblem(await begun.post("/v1/factors", { type: "totp" }), 401, "invalid_session");
      expect(expectProblem(await tryRecovery(owner, his), 401, "invalid_credentials").reason).to.equal("revoked");
    });
  });

  describe("who has the password", () => {
    const password = "one that he does not know";

    it("changes it, which ends his sessions and clears the count", async () => {
      const owner = await newOwner(relayer);
      const thief = await byPassword(owner);
      await guessWrong(thief, 10);
      await owner.verify(owner.backupCodes[0]);
      bodyOf(await owner.put("/v1/account/password", { password, currentPassword: PASSWORD }), 204);
      expectProblem(await thief.get("/v1/factors"), 401, "invalid_session");
      expectProblem(
        await thief.post("/v1/sessions", { email: owner.email, password: PASSWORD }),
        401,
        "invalid_credentials",
      );
      bodyOf(await (await byPassword(Object.assign(owner, { password }))).approve(), 201);
    });

    it("need not know what he has changed it to, given strong proof after another kind of sign-in", async () => {
      const owner = await (await (await newOwner(relayer)).verify()).enrolSms();
      expectProblem(await owner.put("/v1/account/password", { password }), 400, "invalid_request");
      const thief = await owner.again();
      await thief.verify(await thief.smsCode());
      expectProblem(await thief.put("/v1/account/password", { password: "his own" }), 400, "invalid_request");
      bodyOf(await thief.put("/v1/account/password", { password: "the thief's own", currentPassword: PASSWORD }), 204);
      bodyOf(await (await (await owner.again()).verify()).put("/v1/account/password", { password }), 204);
      await byPassword(Object.assign(owner, { password }));
    });
  });

  describe("sessions and activity", () => {
    it("lists how, when and from where each session signed in, and ends the others on fresh proof", async () => {
      const owner = await newOwner(relayer);
      const body = await relayer.signChallenge(owner.wallet);
      const { token } = bodyOf(
        await relayer.request("POST", "/v1/sessions", { body, headers: { "user-agent": "Burglar/1" } }),
        201,
      );
      for (const [method, path] of [
        ["GET", "/v1/sessions"],
        ["DELETE", "/v1/sessions"],
        ["GET", "/v1/activity"],
      ]) {
        expectProblem(await relayer.request(method, path, { token }), 403, "verification_required");
      }
      const { sessions } = bodyOf(await owner.get("/v1/sessions"), 200);
      expect(sessions).to.have.length(2);
      expect(sessions[0]).to.include({ current: true, method: "password", level: "verified" });
      expect(sessions[1]).to.deep.equal({
        id: sessions[1].id,
        current: false,
        method: "wallet",
        wallet: owner.wallet.address,
        client: "Burglar/1",
        ip: "127.0.0.1",
        level: "basic",
        createdAt: toIso(relayer.now),
        expiresAt: toIso(relayer.now + 14 * DAY),
      });

      expectProblem(await owner.delete("/v1/sessions"), 403, "verification_required");
      const { deviceToken } = bodyOf(
        await owner.post("/v1/sessions/verify", { code: owner.nextCode(), trustDevice: true }),
        200,
      );
      bodyOf(await owner.delete("/v1/sessions"), 204);
      expectProblem(await relayer.request("GET", "/v1/factors", { token }), 401, "invalid_session");
      expect(bodyOf(await owner.get("/v1/sessions"), 200).sessions).to.have.length(1);
      expect((await owner.signIn({ deviceToken })).session.level).to.equal("basic");
    });

    it("pages through the account's own activity, newest first", async () => {
      const owner = await (await relayer.walletUser()).enrolTotp();
      await relayer.walletUser();
      relayer.advance(MINUTE);
      await guessWrong(owner, 1);
      const first = bodyOf(await owner.get("/v1/activity?limit=2"), 200);
      const details = { purpose: "verify", cause: "invalid_code" };
      expect(first.events[0]).to.deep.include({
        action: "attempt.failed",
        at: toIso(relayer.now),
        byAdmin: false,
        details,
      });
      const rest = bodyOf(await owner.get(`/v1/activity?before=${first.next}`), 200);
      expect(rest.next).to.equal(null);
      expect([...first.events, ...rest.events].map(({ action }) => action)).to.deep.equal([
        "attempt.failed",
        "factor.added",
        "factor.added",
        "attempt.passed",
        "factor.requested",
        "session.opened",
        "account.created",
      ]);
    });
  });
});
