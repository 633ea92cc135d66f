import { expect } from "chai";
import hre from "hardhat";
import { DAY, SECOND } from "../../../relayer/common/clock";
import { fundedWallet } from "../../support/chain";
import { bodyOf, expectProblem } from "../../support/http";
import { useRelayer } from "../../support/relayer";
import { totpAt, User } from "../../support/user";
import { platformToken, wepayClient } from "../../support/wepay";
import { XivelyApp } from "../../support/xively";

describe("the whole product", () => {
  const relayer = useRelayer({ sms: true, mail: true });

  it("keeps one account's factors, guesses and holds across WePay, Xively, the native API and the chain", async () => {
    const xively = await XivelyApp.create(relayer);
    const alice = await xively.newUser();
    const wepay = wepayClient(relayer, await platformToken(relayer, alice.id));
    const wallet = await fundedWallet();
    const vault = await hre.ethers.deployContract("Vault", [relayer.authenticator], wallet);
    await vault.deposit({ value: 100n });
    const calls = [{ to: vault.target, data: vault.interface.encodeFunctionData("withdraw", [40n]) }];
    let mfa_id;

    const confirm = (code) => wepay("confirm", { mfa_id, challenge: { code } });
    const logIn = async () => new User(relayer, { wallet, secret: alice.secret, token: await xively.jwt(alice) });
    async function enrolAuthenticator() {
      const created = await wepay("create", { type: "authenticator" });
      [mfa_id, alice.secret] = [created.mfa_id, created.challenge_data.qr.shared_secret];
      expect(await confirm(totpAt(alice.secret, relayer.now))).to.include({ state: "confirmed" });
    }
    async function withdraw(session, code) {
      const [{ data }] = bodyOf(await session.approve(code, { calls }), 201).approvals;
      await expect(wallet.sendTransaction({ to: vault.target, data })).to.changeEtherBalance(vault, -40n);
    }

    // An authenticator enrolled through WePay logs in through Xively and approves a transaction on chain.
    await enrolAuthenticator();
    const session = await logIn();
    bodyOf(await session.linkWallet(wallet), 201);
    await session.enrolSms("+12025550142");
    const spentOnChain = alice.nextCode();
    await withdraw(session, spentOnChain);

    // A code spent on one face is refused on the others.
    const refusedOn = {
      xively: async (code) => bodyOf(await xively.answer(await xively.mfaToken(alice), code), 401),
      wepay: async (code) => expect(await confirm(code)).to.include({ error_description: "Invalid code" }),
      native: async (code) => expectProblem(await session.approve(code), 403, "invalid_code"),
    };
    for (const face of ["xively", "wepay"]) await refusedOn[face](spentOnChain);
    const spentOnWePay = alice.nextCode();
    expect(await confirm(spentOnWePay)).to.include({ state: "confirmed" });
    for (const face of ["xively", "native"]) await refusedOn[face](spentOnWePay);
    await logIn();
    for (const face of ["wepay", "native"]) await refusedOn[face](totpAt(alice.secret, relayer.now));

    // Wrong guesses add up across faces: five in all, and then the right code must wait on each.
    await logIn();
    const right = alice.nextCode();
    for (const face of ["xively", "wepay", "native", "xively", "wepay"]) await refusedOn[face](alice.wrongCode());
    bodyOf(await xively.answer(await xively.mfaToken(alice), right), 429);
    expect(await confirm(right)).to.include({ error_code: 1007 });
    expectProblem(await session.approve(right), 429, "too_many_attempts");

    // After a reset the user can log in and enrol again, while the wallet is on hold.
    const reset = { security_questions_answered: true, original_ip: "192.0.2.7" };
    expect(await wepay("reset", { ...reset, old_phone: { phone_number: "2025550142" } })).to.deep.equal([]);
    expectProblem(await session.get("/v1/factors"), 401, "invalid_session");
    expect(bodyOf(await xively.logIn(alice), 200)).to.have.property("jwt");
    await relayer.flushOutbox();
    await enrolAuthenticator();
    const holdEnd = relayer.now + 7 * DAY;
    expect(bodyOf(await xively.logIn(alice), 202).hold).to.deep.equal({ until: new Date(holdEnd).toISOString() });
    await relayer.flushOutbox();
    expect(relayer.smtp.mails.at(-1)).to.include({
      to: alice.email,
      subject: "only2fa: a second factor was added, and is on hold",
    });
    expect(relayer.sms.messages.at(-1)).to.include({ to: "+12025550142" }).and.property("text").includes("on hold");

    relayer.advance(7 * DAY - 90 * SECOND);
    const later = await logIn();
    expectProblem(await later.approve(), 403, "wallet_on_hold");
    await withdraw(later, alice.nextCode());
    expect(relayer.now).to.equal(holdEnd);
  });
});
