import { expect } from "chai";
import { concat, id, TypedDataEncoder, ZeroAddress } from "ethers";
import { ethers, network } from "hardhat";
import { action, onEverySafe, OWNERS } from "./fixtures";

/** What the owners sign for Safe's usual handler to vouch for `hash`. */
function ownersSignature(safe, hash) {
  const domain = { chainId: network.config.chainId, verifyingContract: safe.address };
  const types = { SafeMessage: [{ name: "message", type: "bytes" }] };
  return safe.signHash(TypedDataEncoder.hash(domain, types, { message: hash }));
}

onEverySafe("The doors of a Safe, to a thief with the owners' keys", (world) => {
  const loot = () => world.token.balanceOf(world.thief);
  const refused = (attempt, error = "TwoFactorApprovalMissing") =>
    expect(attempt).to.be.revertedWithCustomError(world.guard, error);
  const permitHash = (safe) => world.token.permitHash(safe.address, world.thief, 1000);
  const permit = (safe, signature = "0x") => world.token.permit(safe.address, world.thief, 1000, signature);
  const noPermit = (...args) => expect(permit(...args)).to.be.revertedWithCustomError(world.token, "InvalidPermit");
  const signing = (hash) => ({ ...action(world.signMessageLib, "signMessage", hash), operation: 1 });

  it("a transfer", async () => {
    const { open, safe, thief, pay } = world;
    await open.withKeys(pay(1000, thief));
    expect(await loot()).to.equal(1000);

    await refused(safe.withKeys(pay(1000, thief)));
    await refused(safe.withKeys({ to: thief.address, value: 1000 }));
    await expect(safe.withApproval(pay(7))).to.changeTokenBalance(world.token, world.bob, 7);
  });

  it("a permit under ERC-1271, which a guard alone leaves open", async () => {
    const { open, safe, thief, token, guard, alice } = world;
    await open.withKeys(open.batch(await open.adding(alice), action(open.contract, "setGuard", guard)));
    await permit(open, ownersSignature(open, await permitHash(open)));
    await token.connect(thief).transferFrom(open.address, thief, 1000);
    expect(await loot()).to.equal(1000);

    const hash = await permitHash(safe);
    await noPermit(safe, ownersSignature(safe, hash));
    await refused(safe.withKeys(action(guard, "approveMessage", hash)));
    await expect(safe.withApproval(action(guard, "approveMessage", hash)))
      .to.emit(guard, "MessageApproved")
      .withArgs(safe.address, hash);
    await permit(safe);
    expect(await token.allowance(safe.address, thief)).to.equal(1000);
  });

  it("a message signed on chain, also before the protection began", async () => {
    const { open } = world;
    const hash = await permitHash(open);
    await open.withKeys(signing(hash));
    await world.token.permit.staticCall(open.address, world.thief, 1000, "0x");

    await open.protect();
    await noPermit(open);
    await refused(open.withKeys(signing(hash)));
    await open.withApproval(signing(hash));
    await permit(open);
    expect(await world.token.allowance(open.address, world.thief)).to.equal(1000);
  });

  it("a module, which the keys can no longer enable, and which passes the guard once it is", async () => {
    const { open, safe, thief, pay } = world;
    const enabling = (one) => action(one.contract, "enableModule", thief);
    const { to, data } = pay(500, thief);
    const steal = (one) => one.contract.connect(thief).execTransactionFromModule(to, 0, data, 0);
    await open.withKeys(enabling(open));
    await steal(open);
    expect(await loot()).to.equal(500);

    await refused(safe.withKeys(enabling(safe)));
    await expect(steal(safe)).to.be.revertedWith("GS104");
    // Which is why the SDK's set-up goes on only if each is accepted by name.
    await steal(await open.protect());
    expect(await loot()).to.equal(1000);
  });

  it("a gas refund", async () => {
    const { open, safe, thief, token, pay } = world;
    const refund = { gasPrice: 1n, gasToken: token.target, refundReceiver: thief.address, safeTxGas: 100_000n };
    for (const one of [open, safe]) await token.mint(one.address, 10_000_000);
    await open.withKeys({ ...pay(1), ...refund, baseGas: 9_000_000n });
    expect(await loot()).to.be.above(9_000_000);

    const approved = await safe.transaction(pay(1));
    const theft = { ...approved, ...refund, baseGas: 9_000_000n };
    await refused(safe.execute(theft, await safe.approval(approved)), "TwoFactorUntrustedSigner");
    await expect(safe.withApproval(theft)).to.emit(token, "Transfer");
  });

  it("a delegatecall", async () => {
    const { open, safe, thief, pay } = world;
    await open.withKeys(open.batch(pay(1000, thief)));
    expect(await loot()).to.equal(1000);

    await refused(safe.withKeys(safe.batch(pay(1000, thief))));
    await expect(safe.withApproval(safe.batch(pay(1), pay(2)))).to.changeTokenBalance(world.token, world.bob, 3);
  });

  it("a change of owners, guard, handler or approvers", async () => {
    const { open, safe, thief, guard, alice, bob, usualHandler } = world;
    const sentinel = `0x${"1".padStart(40, "0")}`;
    const changes = ({ contract }) => [
      action(contract, "setGuard", ZeroAddress),
      action(contract, "setFallbackHandler", usualHandler),
      action(contract, "swapOwner", sentinel, OWNERS[0], thief),
    ];
    for (const change of changes(open)) await open.withKeys(change);
    expect(await open.contract.isOwner(thief)).to.equal(true);

    const ofApprovers = [action(guard, "removeApprover", alice), await safe.adding(bob)];
    for (const change of [...changes(safe), ...ofApprovers]) await refused(safe.withKeys(change));
    await safe.withApproval(changes(safe)[2]);
    expect(await safe.contract.isOwner(thief)).to.equal(true);
  });

  it("an earlier allowance, which stays out of reach until it is revoked", async () => {
    const { open, thief, token } = world;
    await open.withKeys(action(token, "approve", thief, 1000));
    await open.protect();
    const take = () => token.connect(thief).transferFrom(open.address, thief, 1);
    await take();
    expect(await loot()).to.equal(1);

    await open.withApproval(action(token, "approve", thief, 0));
    await expect(take()).to.be.revertedWithCustomError(token, "ERC20InsufficientAllowance");
  });

  it("leaves the Safe able to receive every kind of token", async () => {
    const { safe, handler, bob } = world;
    const [art, items] = [await ethers.deployContract("SafeCollectible"), await ethers.deployContract("SafeItems")];
    await art.mint(safe.address);
    await items.mint(safe.address);
    expect([await art.balanceOf(safe.address), await items.balanceOf(safe.address, 1)]).to.eql([1n, 1n]);
    await expect(bob.sendTransaction({ to: safe.address, value: 5 })).to.changeEtherBalance(safe.address, 5);

    const asHandler = handler.attach(safe.address);
    await asHandler.tokensReceived(bob, bob, safe.address, 1, "0x", "0x");
    const interfaces = { "0x150b7a02": true, "0x4e2312e0": true, "0x01ffc9a7": true, "0xffffffff": false };
    for (const [one, answer] of Object.entries(interfaces))
      expect(await asHandler.supportsInterface(one)).to.equal(answer);
  });

  it("vouches for a message in the older form of ERC-1271 only once it is approved", async () => {
    const { safe, handler } = world;
    const message = concat([id("an"), id("order")]);
    const answer = () => handler.attach(safe.address)["isValidSignature(bytes,bytes)"](message, "0x");
    expect(await answer()).to.equal("0xffffffff");
    await safe.withApproval(signing(message));
    expect(await answer()).to.equal("0x20c13b0b");
  });
});
