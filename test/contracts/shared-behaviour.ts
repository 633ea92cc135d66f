import { expect } from "chai";
import { callOf, send } from "./fixtures";

/** What every base owes its users, however it is deployed. `current()` gives the fixture, with `gated` in it. */
export function behavesLikeTwoFactorBase(current) {
  it("is protected from the first call", async () => {
    const { gated, authenticator, owner, alice, sendApproved } = current();
    expect(await gated.enabled2FA()).to.be.true;
    expect(await gated.twoFactorAuthenticator()).to.equal(authenticator);
    expect(await gated.owner()).to.equal(owner);

    await expect(gated.connect(alice).act(alice, 1)).to.be.revertedWithCustomError(gated, "TwoFactorApprovalMissing");
    await expect(sendApproved(alice, gated, "act", alice, 1))
      .to.emit(gated, "Acted")
      .withArgs(alice, 1);
  });

  it("passes the wallet, the caller and the value on", async () => {
    const { gated, authenticator, alice, bob, approve } = current();
    const call = { ...callOf(bob, gated, "act", alice, 1), value: 5n };
    const approved = await approve(call, { primaryWallet: alice.address, nonce: 7n });
    await expect(send(approved)).to.emit(authenticator, "ApprovalUsed").withArgs(alice, 7);
    await expect(send(approved)).to.be.revertedWithCustomError(gated, "TwoFactorApprovalUsed").withArgs(7);
  });

  for (const [disable, enable] of [
    ["disable2FAProtection", "enable2FAProtection"],
    ["disabled2FAProtection", "enabled2FAProtection"],
  ]) {
    it(`switches with ${disable} and ${enable}`, async () => {
      const { gated, owner } = current();
      await expect(gated[disable]()).to.emit(gated, "TwoFactorProtectionDisabled");
      expect(await gated.enabled2FA()).to.be.false;
      await expect(gated.act(owner, 1)).to.emit(gated, "Acted");

      await expect(gated[enable]()).to.emit(gated, "TwoFactorProtectionEnabled");
      expect(await gated.enabled2FA()).to.be.true;
      await expect(gated.act(owner, 1)).to.be.revertedWithCustomError(gated, "TwoFactorApprovalMissing");
    });

    it(`keeps ${disable} and ${enable} to the owner`, async () => {
      const { gated, stranger } = current();
      for (const name of [disable, enable]) {
        await expect(gated.connect(stranger)[name]())
          .to.be.revertedWithCustomError(gated, "OwnableUnauthorizedAccount")
          .withArgs(stranger);
      }
    });
  }

  it("ignores a trailer while protection is off, and leaves its approval unspent", async () => {
    const { gated, authenticator, alice, approve } = current();
    await gated.disable2FAProtection();
    await expect(send(await approve(callOf(alice, gated, "act", alice, 1), { nonce: 7n }))).to.emit(gated, "Acted");
    expect(await authenticator.isNonceUsed(7)).to.be.false;
  });
}
