import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { callOf, deployAuthenticator, relayer, send } from "./fixtures";

export const DELAY = time.duration.days(14);
const WINDOW = time.duration.days(7);

/** What both guarded owners owe their users. `deploy(fixture, delay)` gives a contract of the fixture's `owner`. */
export function behavesLikeGuardedOwner(deploy) {
  let fixture, guarded, authenticator, owner, alice, bob, stranger, approve, sendApproved;

  beforeEach(async () => {
    fixture = await deployAuthenticator();
    ({ authenticator, owner, alice, bob, stranger, approve, sendApproved } = fixture);
    guarded = await deploy(fixture, DELAY);
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(guarded, error);
  const needsApproval = (promise) => reverts(promise, "TwoFactorApprovalMissing");

  const disabling = (name) => ({
    call: () => callOf(owner, guarded, name),
    schedule: () => callOf(owner, guarded, "scheduleDisabling"),
    announcement: (readyAt) => ["DisablingScheduled", readyAt],
    readyAt: () => guarded.disablingReadyAt(),
    isDone: async () => !(await guarded.enabled2FA()),
  });
  const handover = (newOwner, call) => ({
    call,
    schedule: () => callOf(owner, guarded, "scheduleOwnershipTransfer", newOwner()),
    announcement: (readyAt) => ["OwnershipTransferScheduled", newOwner(), readyAt],
    readyAt: () => guarded.ownershipTransferReadyAt(newOwner()),
    isDone: async () => (await guarded.owner()) === newOwner(),
  });

  for (const [name, action] of Object.entries({
    disable2FAProtection: disabling("disable2FAProtection"),
    disabled2FAProtection: disabling("disabled2FAProtection"),
    transferOwnership: handover(
      () => alice.address,
      () => callOf(owner, guarded, "transferOwnership", alice),
    ),
    renounceOwnership: handover(
      () => ZeroAddress,
      () => callOf(owner, guarded, "renounceOwnership"),
    ),
  })) {
    describe(name, () => {
      it("refuses the owner's key alone, or with another wallet's approval", async () => {
        await needsApproval(send(action.call()));
        await reverts(send(await approve(action.call(), { primaryWallet: bob.address })), "TwoFactorUntrustedSigner");
        expect(await action.isDone()).to.be.false;
      });

      it("runs at once with the owner's approval", async () => {
        await send(await approve(action.call()));
        expect(await action.isDone()).to.be.true;
      });

      it("runs without a relayer after a public delay, and not a second sooner", async () => {
        await authenticator.removeRelayer(relayer);
        const scheduling = await send(action.schedule());
        const readyAt = (await time.latest()) + DELAY;
        const [event, ...args] = action.announcement(readyAt);
        await expect(scheduling)
          .to.emit(guarded, event)
          .withArgs(...args);
        expect(await action.readyAt()).to.equal(readyAt);

        await time.setNextBlockTimestamp(readyAt - 1);
        await needsApproval(send(action.call()));
        await time.setNextBlockTimestamp(readyAt);
        await send(action.call());
        expect(await action.isDone()).to.be.true;
        expect(await action.readyAt()).to.equal(0);
      });

      it("is cancelled by an approval, even once it is ready", async () => {
        await send(action.schedule());
        await time.increase(DELAY);
        await expect(sendApproved(owner, guarded, "cancelSchedule")).to.emit(guarded, "ScheduleCancelled");
        expect(await action.readyAt()).to.equal(0);
        await needsApproval(send(action.call()));
      });

      it("cannot be cancelled or put off by the key alone", async () => {
        await send(action.schedule());
        const readyAt = await action.readyAt();
        await needsApproval(guarded.cancelSchedule());
        await reverts(send(action.schedule()), "TwoFactorAlreadyScheduled").withArgs(readyAt);
        await guarded.enable2FAProtection();
        expect(await action.readyAt()).to.equal(readyAt);
      });

      it("lapses when forgotten, and can be scheduled again", async () => {
        await send(action.schedule());
        await time.increaseTo((await action.readyAt()) + BigInt(WINDOW - 1));
        expect(await action.readyAt()).not.to.equal(0);
        await time.increase(1);
        expect(await action.readyAt()).to.equal(0);
        await needsApproval(send(action.call()));

        await send(action.schedule());
        expect(await action.readyAt()).to.equal((await time.latest()) + DELAY);
      });

      it("stays the owner's, even when it is ready", async () => {
        await reverts(send({ ...action.schedule(), from: stranger.address }), "OwnableUnauthorizedAccount");
        await send(action.schedule());
        await time.increase(DELAY);
        await reverts(send({ ...action.call(), from: stranger.address }), "OwnableUnauthorizedAccount");
      });
    });
  }

  it("needs a delay, and shows it", async () => {
    await reverts(deploy(fixture, 0), "TwoFactorInvalidDelay");
    expect([await guarded.ownerDelay(), await guarded.SCHEDULE_WINDOW()]).to.eql([BigInt(DELAY), BigInt(WINDOW)]);
  });

  it("lets only the owner cancel", async () => {
    await reverts(sendApproved(stranger, guarded, "cancelSchedule"), "OwnableUnauthorizedAccount");
  });

  it("lets a schedule stand for its own action only", async () => {
    await guarded.scheduleOwnershipTransfer(alice);
    await time.increase(DELAY);
    await needsApproval(guarded.transferOwnership(stranger));
    await needsApproval(guarded.renounceOwnership());
    await needsApproval(guarded.disable2FAProtection());
  });

  it("voids all that a thief has scheduled once the owner moves to a new key", async () => {
    await guarded.scheduleDisabling();
    await guarded.scheduleOwnershipTransfer(stranger);
    await sendApproved(owner, guarded, "transferOwnership", alice);
    await time.increase(DELAY);
    await needsApproval(guarded.connect(alice).disable2FAProtection());
    await needsApproval(guarded.connect(alice).transferOwnership(stranger));
  });

  it("guards ownership while protection is off", async () => {
    await sendApproved(owner, guarded, "disable2FAProtection");
    await needsApproval(guarded.transferOwnership(stranger));
    await needsApproval(guarded.cancelSchedule());
  });

  it("drops a disabling that was scheduled while protection was off", async () => {
    await sendApproved(owner, guarded, "disable2FAProtection");
    await guarded.scheduleDisabling();
    await time.increase(DELAY);
    await guarded.enable2FAProtection();
    await needsApproval(guarded.disable2FAProtection());
  });
}
