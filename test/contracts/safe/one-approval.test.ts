import { time } from "@nomicfoundation/hardhat-network-helpers";
import { expect } from "chai";
import { concat, dataSlice, getBytes, id, toBeHex, Wallet, zeroPadValue } from "ethers";
import { ethers } from "hardhat";
import { action, DAY, onEverySafe, onOneSafe, OWNERS, safeTransactionCall } from "./fixtures";

const staticPart = (owner, offset, kind) => concat([zeroPadValue(owner, 32), toBeHex(offset, 32), toBeHex(kind, 1)]);

onEverySafe("An approval is good for one transaction of one Safe", (world) => {
  const refused = (attempt, error) => expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const pays = (attempt, amount) => expect(attempt).to.changeTokenBalance(world.token, world.bob, amount);

  it("not for a second Safe with the same owners and approver, nor for the next nonce", async () => {
    const { safe, pay } = world;
    const twin = await world.open.protect();
    const transaction = await safe.transaction(pay(1));
    expect(await twin.transaction(pay(1))).to.eql(transaction);
    const approval = await safe.approval(transaction);

    await refused(twin.execute(transaction, approval), "TwoFactorUntrustedSigner");
    await pays(safe.execute(transaction, approval), 1);
    await refused(safe.execute(await safe.transaction(pay(1)), approval), "TwoFactorUntrustedSigner");
  });

  it("is spent by a failed inner call only where the Safe's nonce is", async () => {
    const { safe, pay, token } = world;
    const strict = await safe.transaction(pay(1001));
    const approval = await safe.approval(strict);
    await expect(safe.execute(strict, approval)).to.be.reverted;
    await token.mint(safe.address, 1);
    await pays(safe.execute(strict, approval), 1001);

    const lenient = await safe.transaction({ ...pay(1), safeTxGas: 100_000n });
    const spent = await safe.approval(lenient);
    await expect(safe.execute(lenient, spent)).to.emit(safe.contract, "ExecutionFailure");
    await token.mint(safe.address, 1);
    await refused(safe.execute({ ...lenient, nonce: lenient.nonce + 1n }, spent), "TwoFactorUntrustedSigner");
  });

  it("covers no transaction that re-enters the Safe", async () => {
    const { safe, pay } = world;
    const payee = await ethers.deployContract("SafeReentrant");
    const outer = await safe.transaction(action(payee, "poke"));
    const inner = { ...outer, ...pay(5), nonce: outer.nonce + 1n };
    const approval = await safe.approval(outer);
    const arm = async (suffix) => payee.arm(safe.address, (await safe.execution(inner, suffix)).data);

    for (const suffix of ["0x", approval]) {
      await arm(suffix);
      await expect(safe.execute(outer, approval)).to.be.reverted;
    }
    await arm(await safe.approval(inner));
    await pays(safe.execute(outer, approval), 5);
  });

  for (const kind of ["eth_sign", "an approved hash", "the sender's own"]) {
    it(`is needed, and works, behind a signature of the kind: ${kind}`, async () => {
      const { safe, pay, owner: bank } = world;
      const transaction = await safe.transaction(pay(1));
      const hash = await safe.hashOf(transaction);
      const first = OWNERS[0].connect(ethers.provider);
      await bank.sendTransaction({ to: first, value: 10n ** 18n });
      let signature = staticPart(first.address, 0, 1);
      if (kind === "an approved hash") await safe.contract.connect(first).approveHash(hash);
      if (kind === "eth_sign") {
        const signed = getBytes(await first.signMessage(getBytes(hash)));
        signature = concat([signed.slice(0, 64), toBeHex(signed[64] + 4)]);
      }
      const signatures = concat([signature, dataSlice(safe.signHash(hash), 65)]);
      const sender = kind === "the sender's own" ? first : bank;
      const send = async (suffix) => sender.sendTransaction(await safe.execution(transaction, suffix, signatures));

      await refused(send("0x"), "TwoFactorApprovalMissing");
      await pays(send(await safe.approval(transaction)), 1);
    });
  }

  it("of a Safe that owns another stands for neither the other's approval, nor the other way round", async () => {
    const { safe: parent, pay, guard } = world;
    const child = await world.newSafe([parent], 1);
    // A contract's signature, whose empty dynamic part lies between the static part and the approval.
    const signature = concat([staticPart(parent.address, 65, 0), toBeHex(0, 32)]);
    const signAsParent = async (transaction) =>
      parent.withApproval(action(guard, "approveMessage", await child.hashOf(transaction)));
    const setUp = await child.transaction(
      child.batch(await child.adding(world.alice), action(child.contract, "setGuard", guard)),
    );
    await signAsParent(setUp);
    await child.execute(setUp, "0x", signature);

    const transaction = await child.transaction(pay(3));
    const approval = await child.approval(transaction);
    await expect(child.execute(transaction, approval, signature)).to.be.revertedWith("GS024");
    await signAsParent(transaction);
    await refused(child.execute(transaction, "0x", signature), "TwoFactorApprovalMissing");
    await refused(
      child.execute(transaction, await parent.approval(transaction), signature),
      "TwoFactorUntrustedSigner",
    );
    await pays(child.execute(transaction, approval, signature), 3);
  });

  it("can be sent ahead by anyone, after which plain signatures run that transaction", async () => {
    const { safe, pay, guard, alice, stranger } = world;
    const transaction = await safe.transaction(pay(1));
    const call = safeTransactionCall(transaction);
    await guard.connect(stranger).approveAhead(safe.address, alice, await safe.approved(call));
    expect(await guard.approvedUntil(safe.address, call)).to.equal((await time.latest()) + DAY);

    await refused(safe.withKeys(pay(2)), "TwoFactorApprovalMissing");
    await refused((await world.open.protect()).execute(transaction), "TwoFactorApprovalMissing");
    await pays(safe.execute(transaction), 1);
    expect(await guard.approvedUntil(safe.address, call)).to.equal(0);
    await refused(safe.withKeys(pay(1)), "TwoFactorApprovalMissing");
  });
});

onOneSafe("The guard's check of an approval", (world) => {
  const refused = (attempt, error) => expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const pays = (attempt, amount) => expect(attempt).to.changeTokenBalance(world.token, world.bob, amount);

  it("refuses it if any one field differs, and takes the true one afterwards", async () => {
    const { safe, pay, thief, bob } = world;
    const transaction = await safe.transaction(pay(1));
    const approval = await safe.approval(transaction);
    const { address } = thief;
    const numbers = { value: 1, operation: 1, safeTxGas: 1, baseGas: 1, gasPrice: 1 };
    const others = { to: address, data: `${transaction.data}00`, gasToken: address, refundReceiver: address };
    for (const [field, value] of Object.entries({ ...numbers, ...others })) {
      await refused(safe.execute({ ...transaction, [field]: value }, approval), "TwoFactorUntrustedSigner");
    }
    const signer = new Wallet(id("another relayer"));
    for (const wrong of [
      { chainId: 1 },
      { target: address },
      { primaryWallet: bob.address },
      { value: 1 },
      { signer },
    ]) {
      const tampered = await safe.approval(transaction, undefined, wrong);
      await refused(safe.execute(transaction, tampered), "TwoFactorUntrustedSigner");
    }
    await pays(safe.execute(transaction, approval), 1);
  });

  it("hashes data of any length as the ABI encodes it", async () => {
    const { safe, bob } = world;
    for (const length of [0, 1, 31, 32, 33, 64, 1000]) {
      const payment = { to: bob.address, value: 1, data: `0x${"ab".repeat(length)}` };
      await expect(safe.withApproval(payment)).to.changeEtherBalance(bob, 1);
    }
  });

  it("refuses an expired one, and that of an enrolled wallet that is no approver", async () => {
    const { safe, pay, bob } = world;
    await refused(safe.withApproval(pay(1), bob), "TwoFactorSafeNotApprover");
    const transaction = await safe.transaction(pay(1));
    const approval = await safe.approval(transaction);
    await time.increase(301);
    await refused(safe.execute(transaction, approval), "TwoFactorApprovalExpired");
  });

  it("names the fault of a trailer that is cut, padded or too long", async () => {
    const { safe, pay } = world;
    const transaction = await safe.transaction(pay(1));
    const approval = await safe.approval(transaction);
    await refused(safe.execute(transaction, dataSlice(approval, 0, 71)), "TwoFactorApprovalMissing");
    await refused(safe.execute(transaction, concat([approval, "0x00"])), "TwoFactorApprovalMissing");
    for (const length of [47, 65, 0xffff]) {
      await refused(
        safe.execute(transaction, concat([toBeHex(length, 2), "0x32464131"])),
        "TwoFactorApprovalMalformed",
      );
    }
  });

  it("lets a stranger who calls the guard neither spend it nor change anything of the Safe's", async () => {
    const { safe, pay, alice, stranger, open } = world;
    const guard = world.guard.connect(stranger);
    const transaction = await safe.transaction(pay(1));
    const approval = await safe.approval(transaction);
    const { nonce, ...fields } = transaction;
    await expect(guard.checkTransaction(...Object.values(fields), approval, safe.address)).not.to.emit(
      world.authenticator,
      "ApprovalUsed",
    );
    await guard.checkAfterExecution(await safe.hashOf(transaction), true);
    await expect(guard.removeApprover(alice)).to.be.reverted;

    // A guarded Safe of the stranger's own, with the same approver, gets no further.
    await open.protect();
    const posing = (signatures) => ({
      ...action(guard, "checkTransaction", ...Object.values(fields), signatures, safe.address),
      safeTxGas: 200_000n,
    });
    for (const signatures of [approval, "0x"]) {
      await expect(open.withApproval(posing(signatures))).to.emit(open.contract, "ExecutionFailure");
    }
    await pays(safe.execute(transaction, approval), 1);
  });

  describe("sent ahead", () => {
    let transaction, call;
    beforeEach(async () => {
      transaction = await world.safe.transaction(world.pay(1));
      call = safeTransactionCall(transaction);
    });
    const sendAhead = async (approver = world.alice) =>
      world.guard.approveAhead(world.safe.address, approver, await world.safe.approved(call, approver));

    it("lasts a day, and is not renewed by sending it again", async () => {
      const { safe, guard, alice } = world;
      const approved = await safe.approved(call);
      await guard.approveAhead(safe.address, alice, approved);
      const deadline = await guard.approvedUntil(safe.address, call);
      await refused(guard.approveAhead(safe.address, alice, approved), "TwoFactorApprovalUsed");
      await time.increaseTo(deadline);
      expect(await guard.approvedUntil(safe.address, call)).to.equal(0);
      await refused(safe.execute(transaction), "TwoFactorApprovalMissing");
    });

    it("by a stranger who copied a pending trailer, does not stop that transaction", async () => {
      const { safe, guard, alice } = world;
      const approval = await safe.approval(transaction);
      await guard.approveAhead(safe.address, alice, concat([call, dataSlice(approval, 20)]));
      await pays(safe.execute(transaction, approval), 1);
    });

    it("counts only from an approver, and only while it is one", async () => {
      const { safe, guard, bob } = world;
      await refused(sendAhead(bob), "TwoFactorSafeNotApprover");
      await safe.withApproval(await safe.adding(bob));
      transaction.nonce += 2n;
      call = safeTransactionCall(transaction);
      await sendAhead(bob);
      await safe.withApproval(action(guard, "removeApprover", bob));
      expect(await guard.approvedUntil(safe.address, call)).to.equal(0);
      await refused(safe.execute(transaction), "TwoFactorApprovalMissing");
    });
  });
});
