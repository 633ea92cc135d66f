import { expect } from "chai";
import { concat, ContractFactory, id } from "ethers";
import { ethers } from "hardhat";
import released from "../../fixtures/contracts/0.1.0/TwoFactorAuthentication.json";
import { action, EMPTY_TRAILER, onOneSafe } from "./fixtures";

onOneSafe("A Safe's approvers and messages", (world) => {
  const refused = (attempt, error) => expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const HASH = id("a message");

  it("need an authenticator that has escapes, and that confirms", async () => {
    const { owner, open, alice, guard, authenticator } = world;
    expect(await guard.twoFactorAuthenticator()).to.equal(authenticator);
    const old = await new ContractFactory(released.abi, released.bytecode, owner).deploy(owner, []);
    for (const address of [old, owner]) {
      await refused(ethers.deployContract("TwoFactorSafeGuard", [address]), "TwoFactorSafeAuthenticatorWithoutEscapes");
    }
    const to = await ethers.deployContract("TwoFactorSafeGuard", [
      await ethers.deployContract("DecliningAuthenticator"),
    ]);
    await expect(open.withKeys({ ...(await open.adding(alice)), to })).to.be.revertedWithCustomError(
      to,
      "TwoFactorInvalidAuthenticator",
    );
  });

  it("take a wallet only with its own approval, for this Safe", async () => {
    const { open, safe, guard, alice, bob } = world;
    const { to, data } = action(guard, "addApprover", bob);
    await refused(open.withKeys({ to, data }), "TwoFactorApprovalMissing");
    await refused(open.withKeys({ to, data: concat([data, EMPTY_TRAILER]) }), "TwoFactorSafeEscapeNotAccepted");
    await refused(open.withKeys({ to, data: await open.approved(data, alice) }), "TwoFactorUntrustedSigner");
    await refused(open.withKeys(await safe.adding(bob)), "TwoFactorUntrustedSigner");
    await expect(open.withKeys(await open.adding(bob)))
      .to.emit(guard, "ApproverAdded")
      .withArgs(open.address, bob);
    expect([await guard.isApprover(open.address, bob), await guard.isApprover(safe.address, bob)]).to.eql([
      true,
      false,
    ]);
    await refused(open.withKeys(await open.adding(bob)), "TwoFactorSafeAlreadyApprover");
  });

  it("take that approval sent ahead, once, and from nobody else", async () => {
    const { open, guard, alice, bob } = world;
    const adding = action(guard, "addApprover", bob);
    const sendAhead = async (approver) =>
      guard.approveAhead(open.address, approver, await open.approved(adding.data, approver));
    await refused(sendAhead(alice), "TwoFactorSafeNotApprover");
    await sendAhead(bob);
    expect(await guard.approvedUntil(open.address, adding.data)).to.be.above(0);
    await open.withKeys(adding);
    await open.withKeys(action(guard, "removeApprover", bob));
    await refused(open.withKeys(adding), "TwoFactorApprovalMissing");
  });

  it("take no wallet that could not get the Safe out", async () => {
    const { open, stranger, thief, authenticator, recovery, approve, sendApproved } = world;
    await sendApproved(thief, authenticator, "setRecoveryWallet", open.address);
    await open.withKeys(await approve({ from: open.address, ...action(authenticator, "setRecoveryWallet", recovery) }));
    for (const wallet of [stranger, thief, open]) {
      await refused(open.withKeys(await open.adding(wallet)), "TwoFactorSafeNoWayOut");
    }
  });

  it("let any one approve, until it is removed", async () => {
    const { safe, guard, alice, bob, pay, token, usualHandler } = world;
    await safe.withApproval(await safe.adding(bob));
    expect(await guard.getApprovers(safe.address)).to.eql([alice.address, bob.address]);
    expect(await guard.formerHandler(safe.address)).to.equal(usualHandler);
    await expect(safe.withApproval(pay(1), bob)).to.changeTokenBalance(token, bob, 1);

    await safe.withApproval(action(guard, "removeApprover", bob));
    await refused(safe.withApproval(pay(1), bob), "TwoFactorSafeNotApprover");
    await refused(safe.withApproval(action(guard, "removeApprover", bob)), "TwoFactorSafeNotApprover");
    await safe.withApproval(await safe.adding(bob));
    await safe.withApproval(action(guard, "removeApprover", alice), bob);
    expect(await guard.getApprovers(safe.address)).to.eql([bob.address]);
  });

  it("keep a message for its own Safe, until it is revoked or the protection ends", async () => {
    const { safe, open, guard, alice } = world;
    const approving = action(guard, "approveMessage", HASH);
    const isApproved = ({ address } = safe) => guard.isMessageApproved(address, HASH);
    await refused(open.withKeys(approving), "TwoFactorSafeNotGuarded");
    await safe.withApproval(approving);
    expect([await isApproved(), await isApproved(open)]).to.eql([true, false]);
    await safe.withApproval(action(guard, "revokeMessage", HASH));
    expect(await isApproved()).to.equal(false);

    await safe.withApproval(approving);
    await safe.withApproval(action(guard, "removeApprover", alice));
    await safe.withKeys(await safe.adding(alice));
    expect(await isApproved()).to.equal(false);
  });

  it("take a plain call of signMessage for no signature", async () => {
    const { safe, guard, signMessageLib, bob } = world;
    await safe.withApproval({ ...action(signMessageLib, "signMessage", HASH), to: bob.address });
    expect(await guard.isMessageApproved(safe.address, HASH)).to.equal(false);
  });

  it("are nobody's to change if the guard is made the fallback handler by mistake", async () => {
    const { safe, guard, alice, bob, stranger } = world;
    await safe.withApproval(action(safe.contract, "setFallbackHandler", guard));
    const through = guard.attach(safe.address).connect(stranger);
    const calls = { addApprover: bob, removeApprover: alice, approveMessage: HASH, revokeMessage: HASH };
    for (const [name, arg] of Object.entries(calls)) await refused(through[name](arg), "TwoFactorSafeGuardIsHandler");
  });

  it("are no module guard's", async () => {
    const { safe, guard } = world;
    await expect(safe.withApproval(action(safe.contract, "setModuleGuard", guard))).to.be.revertedWith("GS301");
    expect(await guard.supportsInterface("0x01ffc9a7")).to.equal(true);
  });
});
