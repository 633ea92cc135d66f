import { expect } from "chai";
import { Wallet } from "ethers";
import { MINUTE } from "../../../../relayer/common/clock";
import { OPERATOR } from "../../../../relayer/core/admin/caller";
import { inviteUser } from "../../../../relayer/core/admin/invite";
import { createPlatformToken } from "../../../../relayer/core/admin/tokens";
import { actOnUser } from "../../../../relayer/core/admin/user-actions";
import { newOrganisation } from "../../../support/admin";
import { bodyOf, expectProblem } from "../../../support/http";
import { useRelayer } from "../../../support/relayer";
import { byPassword, newOwner, toldTo } from "../../../support/theft";
import { PASSWORD, User } from "../../../support/user";

describe("an owner who has shut her key out", () => {
  const relayer = useRelayer({ sms: true, mail: true });
  const shutOut = async (user, { address } = user.wallet) =>
    bodyOf(await user.put(`/v1/wallets/${address}/sign-in`, { allowed: false }), 200);
  const tryKey = async (wallet) =>
    relayer.request("POST", "/v1/sessions", { body: await relayer.signChallenge(wallet) });
  const outsider = () => newOwner(relayer, { role: "user" }).then(leaveOrganisation);

  async function leaveOrganisation(owner) {
    await relayer.onAccount(owner.id, { organisationId: null });
    return owner;
  }

  async function expectKeyIsFirstFactorAgain(owner) {
    const back = await owner.again();
    expectProblem(await back.post("/v1/factors", { type: "totp" }), 403, "verification_required");
    await (await back.verify()).enrolTotp();
    bodyOf(await back.approve(), 201);
    expect(await toldTo(relayer, owner.email)).to.include("a key may sign in again");
  }

  it("proves it once more on strong proof, if it was linked before her first factor", async () => {
    const owner = await relayer.passwordUser();
    const wallet = Wallet.createRandom();
    bodyOf(await owner.linkWallet(wallet), 201);
    await (await owner.enrolTotp()).enrolSms();
    await shutOut(Object.assign(owner, { wallet }));
    expectProblem(await owner.approve(), 403, "wallet_not_linked");

    const simSwapper = await byPassword(owner);
    await simSwapper.verify(await simSwapper.smsCode());
    expectProblem(await simSwapper.linkWallet(wallet), 401, "invalid_credentials");
    bodyOf(await owner.linkWallet(wallet), 201);
    bodyOf(await owner.approve(), 201);
    expectProblem(await tryKey(wallet), 401, "invalid_credentials");
  });

  it("gets in with it again when an admin deletes her account", async () => {
    const owner = await newOwner(relayer, { role: "user" });
    await shutOut(await owner.verify());
    for (const action of ["disable", "delete"]) await actOnUser(relayer.services, OPERATOR, action, owner.id);
    await expectKeyIsFirstFactorAgain(owner);
  });

  it("gets in with it again when a SIM swapper deletes her account", async () => {
    const owner = await (await (await outsider()).verify()).enrolSms();
    await shutOut(owner);
    const simSwapper = await byPassword(owner);
    await simSwapper.verify(await simSwapper.smsCode());
    bodyOf(await simSwapper.delete("/v1/account"), 204);
    await expectKeyIsFirstFactorAgain(owner);
  });

  it("keeps it out when she deletes her account herself, or another wallet still signs in", async () => {
    const [leaver, member] = [await outsider(), await newOwner(relayer, { role: "user" })];
    await shutOut(await leaver.verify());
    bodyOf(await leaver.delete("/v1/account"), 204);
    bodyOf(await (await member.verify()).linkWallet(Wallet.createRandom()), 201);
    await shutOut(member);
    for (const action of ["disable", "delete"]) await actOnUser(relayer.services, OPERATOR, action, member.id);
    for (const { wallet } of [leaver, member]) expectProblem(await tryKey(wallet), 401, "invalid_credentials");
  });

  it("gets in with it again, and is still told, when an invitation takes her unconfirmed address", async () => {
    const email = (await newOrganisation(relayer)).address();
    const owner = Object.assign(await (await relayer.walletUser()).enrolTotp(), { email });
    bodyOf(await owner.patch("/v1/account", { email }), 200);
    bodyOf(await owner.put("/v1/account/password", { password: PASSWORD }), 204);
    await shutOut(owner);
    await inviteUser(relayer.services, OPERATOR, { email, firstName: "", lastName: "" }, false);
    relayer.advance(5 * MINUTE);
    await expectKeyIsFirstFactorAgain(owner);
  });

  it("has ended the waiting requests of a platform's token too", async () => {
    const owner = await newOwner(relayer);
    const platform = new User(relayer, await createPlatformToken(relayer.services, OPERATOR, owner.id));
    const calls = [{ to: relayer.authenticator.target, data: "0x12345678" }];
    const batch = { chainId: 31337, primaryWallet: owner.wallet.address, calls };
    const { id } = bodyOf(await platform.post("/v1/approval-requests", batch), 201);
    await shutOut(await owner.verify());
    expectProblem(await platform.get(`/v1/approval-requests/${id}`), 404, "not_found");
  });
});
