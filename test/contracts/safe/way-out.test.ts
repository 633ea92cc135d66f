import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, id, Wallet } from "ethers";
import { relayer } from "../fixtures";
import { action, DAY, EMPTY_TRAILER, onEverySafe, onOneSafe, OWNERS, safeTransactionCall } from "./fixtures";

const SENTINEL = `0x${"1".padStart(40, "0")}`;

onEverySafe("The way out of a guarded Safe", (world) => {
  const refused = (attempt, error) => expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const pays = (attempt, amount) => expect(attempt).to.changeTokenBalance(world.token, world.bob, amount);

  it("with the relayer gone, is an escape whose nonce the owners' keys cannot use up meanwhile", async () => {
    const { safe, pay, authenticator } = world;
    await authenticator.removeRelayer(relayer);
    const removal = await safe.transaction(safe.removal());
    await safe.announce(removal);

    await refused(safe.execute(removal), "TwoFactorEscapeNotReady");
    await refused(safe.withKeys({ to: safe.address }), "TwoFactorApprovalMissing");
    await refused(safe.withKeys({ ...pay(5000), safeTxGas: 50_000n }), "TwoFactorApprovalMissing");
    await time.increase(14 * DAY);
    await refused(safe.withKeys(pay(1)), "TwoFactorApprovalMissing");
    await expect(safe.execute(removal)).to.emit(authenticator, "EscapeUsed");
    await pays(safe.withKeys(pay(1)), 1);
  });

  it("needs the owners as well as the recovery wallet", async () => {
    const { safe, pay } = world;
    const theft = await safe.transaction(pay(1000));
    await safe.announce(theft);
    await time.increase(14 * DAY);
    const { serialized } = new Wallet(id("no owner")).signingKey.sign(await safe.hashOf(theft));
    await expect(safe.execute(theft, "0x", concat([serialized, serialized]))).to.be.revertedWith("GS026");
  });

  it("leaves nothing to a thief with an owner's key who runs it first, if it replaces that owner", async () => {
    const { safe, pay, thief } = world;
    const fresh = new Wallet(id("a new owner"));
    const removal = await safe.transaction(
      safe.removal(action(safe.contract, "swapOwner", SENTINEL, OWNERS[0], fresh)),
    );
    await safe.announce(removal);
    await time.increase(14 * DAY);

    // With too little gas for the batch, hoping to spend the escape and the nonce on a failure.
    const execution = await safe.execution(removal);
    const needed = await thief.estimateGas(execution);
    for (const percent of [50n, 65n, 80n]) {
      await thief.sendTransaction({ ...execution, gasLimit: (needed * percent) / 100n }).catch(() => undefined);
    }
    expect(await safe.contract.nonce()).to.equal(removal.nonce);

    await thief.sendTransaction(execution);
    await expect(safe.withKeys(pay(1000, thief))).to.be.revertedWith("GS026");
    expect(await safe.contract.isOwner(fresh)).to.equal(true);
  });

  it("is also to remove the last approver, which leaves the Safe usable and can be undone", async () => {
    const { safe, pay, guard, alice } = world;
    await expect(safe.withApproval(action(guard, "removeApprover", alice)))
      .to.emit(guard, "ApproverRemoved")
      .withArgs(safe.address, alice);
    await pays(safe.withKeys(pay(1)), 1);
    await safe.withKeys(await safe.adding(alice));
    await refused(safe.withKeys(pay(1)), "TwoFactorApprovalMissing");
  });
});

onOneSafe("An escape from the guard", (world) => {
  const refused = (attempt, error) => expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const pays = (attempt, amount) => expect(attempt).to.changeTokenBalance(world.token, world.bob, amount);
  const readyAt = (transaction) => world.guard.escapeReadyAt(world.safe.address, safeTransactionCall(transaction));

  it("runs with an empty proof too, once, and leaves the guard in place", async () => {
    const { safe, pay, alice } = world;
    const payment = await safe.transaction(pay(1));
    await safe.announce(payment);
    expect(await readyAt(payment)).to.equal((await time.latest()) + 14 * DAY);
    await time.increase(14 * DAY);
    const empty = concat([alice.address, EMPTY_TRAILER]);
    await pays(safe.execute(payment, empty), 1);
    expect(await readyAt(payment)).to.equal(0);
    await refused(safe.execute(await safe.transaction(pay(1)), empty), "TwoFactorApprovalMalformed");
  });

  it("is overtaken by an approved transaction, unless it was announced for a later nonce", async () => {
    const { safe, pay } = world;
    const first = await safe.transaction(pay(1));
    const later = { ...first, ...pay(2), nonce: first.nonce + 1n };
    await safe.announce(first);
    await safe.announce(later);
    await safe.withApproval({ to: safe.address });
    await time.increase(14 * DAY);
    await refused(safe.withKeys(pay(1)), "TwoFactorApprovalMissing");
    await pays(safe.execute(later), 2);
  });

  it("can be announced again once it has lapsed", async () => {
    const { safe, pay } = world;
    const payment = await safe.transaction(pay(1));
    await safe.announce(payment);
    await time.increase(21 * DAY);
    await refused(safe.execute(payment), "TwoFactorApprovalMissing");
    await safe.announce(payment);
    await time.increase(14 * DAY);
    await pays(safe.execute(payment), 1);
  });

  it("is void once the recovery wallet is removed; the guard holds, and the next recovery wallet is a way out", async () => {
    const { safe, pay, alice, authenticator, sendApproved, stranger } = world;
    const payment = await safe.transaction(pay(1));
    await safe.announce(payment);
    await sendApproved(alice, authenticator, "removeRecoveryWallet");
    await time.increase(14 * DAY);
    await refused(safe.execute(payment), "TwoFactorApprovalMissing");
    await expect(safe.announce(payment)).to.be.revertedWithCustomError(authenticator, "TwoFactorNotRecoveryWallet");
    await pays(safe.withApproval(pay(3)), 3);

    await sendApproved(alice, authenticator, "setRecoveryWallet", stranger);
    const removal = await safe.transaction(safe.removal());
    await safe.announce(removal, alice, stranger);
    await time.increase(14 * DAY);
    await safe.execute(removal);
    await pays(safe.withKeys(pay(1)), 1);
  });

  for (const order of ["first", "second"]) {
    it(`of the ${order} approver is not put off by a later one of the other's`, async () => {
      const { safe, pay, alice, bob, recovery, bobsRecovery } = world;
      await safe.withApproval(await safe.adding(bob));
      const payment = await safe.transaction(pay(1));
      const announcers = [
        [alice, recovery],
        [bob, bobsRecovery],
      ];
      for (const pair of order === "first" ? announcers : announcers.reverse()) {
        await safe.announce(payment, ...pair);
        await time.increase(7 * DAY);
      }
      await pays(safe.execute(payment), 1);
    });
  }

  it("of a wallet that is no approver frees nothing", async () => {
    const { safe, pay, bob, bobsRecovery } = world;
    const payment = await safe.transaction(pay(1));
    await safe.announce(payment, bob, bobsRecovery);
    await time.increase(14 * DAY);
    await refused(safe.execute(payment), "TwoFactorApprovalMissing");
    await refused(safe.execute(payment, concat([bob.address, EMPTY_TRAILER])), "TwoFactorSafeNotApprover");
  });

  it("cannot be sent ahead, where removing the recovery wallet would not void it", async () => {
    const { safe, pay, guard, alice } = world;
    const payment = await safe.transaction(pay(1));
    await safe.announce(payment);
    await time.increase(14 * DAY);
    const escape = concat([safeTransactionCall(payment), EMPTY_TRAILER]);
    await refused(guard.approveAhead(safe.address, alice, escape), "TwoFactorSafeEscapeNotAccepted");
  });
});
