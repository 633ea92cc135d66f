import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, keccak256, toUtf8Bytes, ZeroAddress } from "ethers";
import { ethers } from "hardhat";
import { escapeCalldata } from "../../sdk/protocol/escape";
import { restoreChainAfterEach } from "../support/dapp";
import { callOf, deployAuthenticator, deployReleased, relayer, send } from "./fixtures";

const DELAY = time.duration.days(14);
const WINDOW = time.duration.days(7);

describe("Escapes", () => {
  let authenticator, gated, alice, bob, recovery, stranger, approve, sendApproved, escape;

  restoreChainAfterEach();
  beforeEach(async () => {
    ({ authenticator, alice, bob, stranger, approve, sendApproved } = await deployAuthenticator());
    recovery = (await ethers.getSigners())[4];
    gated = await ethers.deployContract("Protected", [authenticator]);
    await sendApproved(alice, authenticator, "setRecoveryWallet", recovery);
    escape = { wallet: alice.address, ...callOf(bob, gated, "act", alice, 1), value: 5n };
  });

  const reverts = (promise, error) => expect(promise).to.be.revertedWithCustomError(authenticator, error);
  const findsNone = (promise) => reverts(promise, "TwoFactorApprovalMalformed");
  const announce = ({ wallet, from, to, value = 0n, data } = escape, sender = recovery) =>
    authenticator.connect(sender).announceEscape(wallet, from, to, value, data);
  const readyAt = async ({ wallet, from, to, value = 0n, data } = escape) =>
    Number(await authenticator.escapeReadyAt(wallet, from, to, value, keccak256(data)));
  const take = ({ from, to, value, data } = escape) => send({ from, to, value, data: escapeCalldata(data) });
  const removeRecoveryWallet = () => sendApproved(alice, authenticator, "removeRecoveryWallet");
  const eventOf = async (sent) =>
    (await (await sent).wait()).logs.map((log) => authenticator.interface.parseLog(log))[0];

  async function announceAndWait(...args) {
    await announce(...args);
    await time.increase(DELAY);
  }

  describe("announcing", () => {
    it("starts 14 days, and publishes the whole call", async () => {
      expect([await authenticator.ESCAPE_DELAY(), await authenticator.ESCAPE_WINDOW()].map(Number)).to.eql([
        DELAY,
        WINDOW,
      ]);
      expect(await readyAt()).to.equal(0);
      const { name, args } = await eventOf(announce());
      const due = (await time.latest()) + DELAY;
      expect(name).to.equal("EscapeAnnounced");
      expect(args.toObject()).to.include({
        ...{ primaryWallet: alice.address, caller: bob.address, target: gated.target, value: 5n },
        ...{ call: escape.data, readyAt: BigInt(due) },
      });
      expect(await readyAt()).to.equal(due);
    });

    it("is for that wallet's recovery wallet alone", async () => {
      await sendApproved(bob, authenticator, "setRecoveryWallet", stranger);
      for (const sender of [alice, bob, stranger, await ethers.getSigner(await authenticator.owner())]) {
        await reverts(announce(escape, sender), "TwoFactorNotRecoveryWallet").withArgs(alice, sender);
      }
      for (const wallet of [bob.address, recovery.address, ZeroAddress]) {
        await reverts(announce({ ...escape, wallet }), "TwoFactorNotRecoveryWallet").withArgs(wallet, recovery);
      }
    });

    it("again does not restart the delay, while it waits or is ready", async () => {
      await announce();
      const due = await readyAt();
      for (const moment of [due - 1, due + WINDOW - 1]) {
        await time.setNextBlockTimestamp(moment);
        await expect(announce()).not.to.emit(authenticator, "EscapeAnnounced");
        expect(await readyAt()).to.equal(due);
      }
    });

    it("refuses the authenticator as a target, whose functions take no escape", async () => {
      const removal = { wallet: alice.address, ...callOf(alice, authenticator, "removeRecoveryWallet") };
      await reverts(announce(removal), "TwoFactorInvalidEscapeTarget").withArgs(authenticator);
      await findsNone(take(removal));
      await findsNone(take(callOf(bob, authenticator, "setRecoveryWallet", stranger)));
    });
  });

  describe("the call", () => {
    it("says when it is ready, and passes at that second with no relayer", async () => {
      await authenticator.removeRelayer(relayer);
      const { escapeId } = (await eventOf(announce())).args;
      const due = await readyAt();
      await time.setNextBlockTimestamp(due - 1);
      await expect(take()).to.be.revertedWithCustomError(gated, "TwoFactorEscapeNotReady").withArgs(due);

      await time.setNextBlockTimestamp(due);
      const sent = await take();
      await expect(sent).to.emit(gated, "Acted").withArgs(alice, 1);
      await expect(sent).to.emit(authenticator, "EscapeUsed").withArgs(alice, escapeId);
    });

    it('is call ‖ 0x0000 ‖ "2FA1", and passes in no other form', async () => {
      expect(escapeCalldata(escape.data)).to.equal(concat([escape.data, "0x0000", toUtf8Bytes("2FA1")]));
      await announceAndWait();
      const { from, to, value, data } = escape;
      await reverts(send({ from, to, value, data }), "TwoFactorApprovalMissing");
      await findsNone(send({ from, to, value, data: concat([data, "0x00", "0x0001", toUtf8Bytes("2FA1")]) }));
    });

    it("passes once, and then needs a new delay", async () => {
      await announceAndWait();
      await take();
      expect(await readyAt()).to.equal(0);
      await findsNone(take());
      await announce();
      const due = (await time.latest()) + DELAY;
      await reverts(take(), "TwoFactorEscapeNotReady").withArgs(due);
    });

    it("is ready for 7 days to the second", async () => {
      const other = { ...escape, value: 6n };
      await announce();
      await announce(other);
      const [lapse, otherLapse] = [(await readyAt()) + WINDOW, (await readyAt(other)) + WINDOW];
      await time.setNextBlockTimestamp(lapse - 1);
      await expect(take()).to.emit(gated, "Acted");
      await time.increaseTo(otherLapse - 1);
      expect(await readyAt(other)).to.equal(otherLapse - WINDOW);
      await time.setNextBlockTimestamp(otherLapse);
      await reverts(take(other), "TwoFactorEscapeLapsed").withArgs(otherLapse);
    });

    it("can be announced afresh once it has lapsed", async () => {
      await announce();
      await time.increaseTo((await readyAt()) + WINDOW);
      expect(await readyAt()).to.equal(0);
      await announce();
      expect(await readyAt()).to.equal((await time.latest()) + DELAY);
    });

    for (const [field, change] of Object.entries({
      selector: () => ({ data: `0xdeadbeef${escape.data.slice(10)}` }),
      argument: () => ({ data: callOf(bob, gated, "act", alice, 2).data }),
      suffix: () => ({ data: `${escape.data}00` }),
      value: () => ({ value: 6n }),
      caller: () => ({ from: recovery.address }),
      target: async () => ({ to: (await ethers.deployContract("Protected", [authenticator])).target }),
    })) {
      it(`does not pass with another ${field}, and the true one still does`, async () => {
        const tampered = { ...escape, ...(await change()) };
        await announceAndWait();
        expect(await readyAt(tampered)).to.equal(0);
        await findsNone(take(tampered));
        await expect(take()).to.emit(gated, "Acted");
      });
    }

    it("does not pass for another wallet, though both have the same recovery wallet", async () => {
      await sendApproved(bob, authenticator, "setRecoveryWallet", recovery);
      await announceAndWait({ ...escape, wallet: bob.address });
      expect(await readyAt()).to.equal(0);
      await findsNone(take());
    });

    it("cannot be spent by a stranger at the authenticator", async () => {
      await announceAndWait();
      await findsNone(authenticator.connect(stranger).verifySignature(alice, bob, 5, keccak256(escape.data), "0x"));
      await expect(take()).to.emit(gated, "Acted");
    });

    it("touches no nonce, and an approval of the same call touches no escape", async () => {
      await announceAndWait();
      const { from, to, value, data } = escape;
      const approved = (nonce) => approve({ from, to, value, data }, { primaryWallet: alice.address, nonce });
      await send(await approved(300n));

      const { hash } = await take();
      const { structLogs } = await ethers.provider.send("debug_traceTransaction", [hash, { disableMemory: true }]);
      const writtenValues = structLogs
        .filter(({ op }) => op === "SSTORE")
        .map(({ stack }) => BigInt(`0x${stack.at(-2).replace("0x", "")}`));
      expect(writtenValues, "only the escape is cleared").to.eql([0n]);
      await expect(send(await approved(301n))).to.emit(authenticator, "ApprovalUsed");
    });

    it("passes the guarded owner", async () => {
      const guarded = await ethers.deployContract("Guarded", [authenticator, 10 * DELAY, alice]);
      const handover = { wallet: alice.address, ...callOf(alice, guarded, "transferOwnership", bob) };
      await announceAndWait(handover);
      await take(handover);
      expect(await guarded.owner()).to.equal(bob);
    });
  });

  describe("in a vault compiled from release 0.1.0", () => {
    let vault;

    beforeEach(async () => {
      vault = await deployReleased("DelegatedVault", authenticator);
      await vault.connect(alice).deposit({ value: 100 });
      escape = { wallet: alice.address, ...callOf(alice, vault, "withdraw", 100) };
    });

    it("frees the funds after the delay", async () => {
      await announce();
      await reverts(take(), "TwoFactorEscapeNotReady");
      await time.increase(DELAY);
      await expect(take()).to.changeEtherBalances([alice, vault], [100, -100]);
    });

    it("gives the recovery wallet alone nothing, since the function still checks its caller", async () => {
      const thefts = [
        callOf(recovery, vault, "withdraw", 100),
        callOf(recovery, vault, "withdrawFor", alice, recovery, 100),
      ].map((call) => ({ wallet: alice.address, ...call }));
      for (const theft of thefts) await announceAndWait(theft).then(() => expect(take(theft)).to.be.reverted);
      expect(await vault.balanceOf(alice)).to.equal(100);
    });

    it("is not spent by a call that reverts", async () => {
      escape = { ...escape, ...callOf(alice, vault, "withdraw", 101) };
      await announceAndWait();
      await expect(take()).to.be.revertedWithCustomError(vault, "VaultInsufficientBalance");
      await vault.connect(alice).deposit({ value: 1 });
      await expect(take()).to.changeEtherBalance(alice, 101);
    });
  });

  describe("removeRecoveryWallet", () => {
    it("needs the sender's own approval of it, once", async () => {
      const removal = callOf(alice, authenticator, "removeRecoveryWallet");
      await reverts(send(removal), "TwoFactorApprovalMissing");
      for (const change of [{ primaryWallet: bob.address }, { caller: bob.address }, { target: gated.target }]) {
        await reverts(send(await approve(removal, change)), "TwoFactorUntrustedSigner");
      }
      expect(await authenticator.getRecoveryWallet(alice)).to.equal(recovery);

      const approved = await approve(removal);
      await expect(send(approved)).to.emit(authenticator, "RecoveryWalletRemoved").withArgs(alice, recovery);
      expect(await authenticator.getRecoveryWallet(alice)).to.equal(ZeroAddress);
      await sendApproved(alice, authenticator, "setRecoveryWallet", stranger);
      await reverts(send(approved), "TwoFactorApprovalUsed");
    });

    it("says that there is none, before it asks for an approval", async () => {
      const removal = authenticator.connect(recovery).removeRecoveryWallet();
      await reverts(removal, "TwoFactorNoRecoveryWallet").withArgs(recovery);
    });

    it("voids every escape for good, also if the same address is bound again", async () => {
      const waiting = { ...escape, value: 6n };
      await announceAndWait();
      await announce(waiting);
      await removeRecoveryWallet();
      await findsNone(take());
      await reverts(announce(), "TwoFactorNotRecoveryWallet");

      await sendApproved(alice, authenticator, "setRecoveryWallet", recovery);
      expect([await readyAt(), await readyAt(waiting)]).to.eql([0, 0]);
      await findsNone(take());
      await time.increase(DELAY);
      await findsNone(take(waiting));
    });

    it("lets the owner bind another, whose escapes wait the whole delay", async () => {
      await announceAndWait();
      await removeRecoveryWallet();
      await sendApproved(alice, authenticator, "setRecoveryWallet", stranger);
      await reverts(announce(), "TwoFactorNotRecoveryWallet");
      await announce(escape, stranger);
      expect(await readyAt()).to.equal((await time.latest()) + DELAY);
      await time.increase(DELAY);
      await expect(take()).to.emit(gated, "Acted");
    });

    it("leaves other wallets' escapes alone", async () => {
      const bobs = { wallet: bob.address, ...callOf(bob, gated, "act", bob, 1) };
      await sendApproved(bob, authenticator, "setRecoveryWallet", recovery);
      await announceAndWait(bobs);
      await removeRecoveryWallet();
      await expect(take(bobs)).to.emit(gated, "Acted");
    });
  });
});
