import { loadFixture, setBalance, takeSnapshot } from "@nomicfoundation/hardhat-network-helpers";
import { concat, dataLength, dataSlice, id, Interface, solidityPacked, Wallet, ZeroAddress } from "ethers";
import { ethers } from "hardhat";
import { deploySafeContracts, SAFE_VERSIONS } from "../../../scripts/support/safe-contracts";
import { callOf, deployAuthenticator } from "../fixtures";

// Encoded with ethers and not with the SDK, so that the two check each other.
const APPROVED_CALL = new Interface([
  "function safeTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,uint256)",
]);
const DEFAULTS = {
  to: ZeroAddress,
  value: 0n,
  data: "0x",
  operation: 0,
  safeTxGas: 0n,
  baseGas: 0n,
  gasPrice: 0n,
  gasToken: ZeroAddress,
  refundReceiver: ZeroAddress,
};
export const DAY = 86_400;
export const EMPTY_TRAILER = "0x000032464131";

/** In the order in which a Safe wants their signatures. */
export const OWNERS = ["one", "two", "three"]
  .map((name) => new Wallet(id(`owner ${name}`)))
  .sort((left, right) => (BigInt(left.address) < BigInt(right.address) ? -1 : 1));

const fieldsOf = (transaction) => Object.keys(DEFAULTS).map((field) => transaction[field]);

export function safeTransactionCall(transaction) {
  return APPROVED_CALL.encodeFunctionData("safeTransaction", [...fieldsOf(transaction), transaction.nonce]);
}

/** What a Safe is to do: `contract[name](...args)`. */
export function action(contract, name, ...args) {
  const { to, data } = callOf(contract, contract, name, ...args);
  return { to, data };
}

/** A Safe with 1000 wei and 1000 tokens, and its owners' keys. A thief with those keys has all but `approval`. */
class TestSafe {
  constructor(world, contract, signers) {
    Object.assign(this, { world, contract, signers, address: contract.target });
  }

  async transaction(fields) {
    return { ...DEFAULTS, nonce: await this.contract.nonce(), ...fields };
  }

  batch(...calls) {
    const packed = calls.map(({ to, data }) =>
      solidityPacked(["uint8", "address", "uint256", "uint256", "bytes"], [0, to, 0, dataLength(data), data]),
    );
    return { ...action(this.world.multiSend, "multiSend", concat(packed)), operation: 1 };
  }

  hashOf(transaction) {
    return this.contract.getTransactionHash(...fieldsOf(transaction), transaction.nonce);
  }

  signHash(hash) {
    return concat(this.signers.map(({ signingKey }) => signingKey.sign(hash).serialized));
  }

  /** `call` with its trailer. */
  async approved(call, approver = this.world.alice, overrides = {}) {
    const { approve, guard } = this.world;
    const fields = { from: this.address, to: guard.target, data: call };
    return (await approve(fields, { primaryWallet: approver.address, ...overrides })).data;
  }

  /** What follows the owners' signatures. */
  async approval(transaction, approver = this.world.alice, overrides = {}) {
    const call = safeTransactionCall(transaction);
    return concat([approver.address, dataSlice(await this.approved(call, approver, overrides), dataLength(call))]);
  }

  async execution(transaction, suffix = "0x", signatures = undefined) {
    const all = concat([signatures ?? this.signHash(await this.hashOf(transaction)), suffix]);
    return this.contract.execTransaction.populateTransaction(...fieldsOf(transaction), all);
  }

  async execute(...args) {
    return this.world.stranger.sendTransaction(await this.execution(...args));
  }

  async withKeys(fields) {
    return this.execute(await this.transaction(fields));
  }

  async withApproval(fields, approver = undefined) {
    const transaction = await this.transaction(fields);
    return this.execute(transaction, await this.approval(transaction, approver));
  }

  async adding(approver) {
    const { to, data } = action(this.world.guard, "addApprover", approver);
    return { to, data: await this.approved(data, approver) };
  }

  async protect() {
    const { alice, guard, handler } = this.world;
    const own = (name, address) => action(this.contract, name, address);
    await this.withKeys(
      this.batch(await this.adding(alice), own("setFallbackHandler", handler), own("setGuard", guard)),
    );
    return this;
  }

  /** Removes the protection, after the `first` calls. */
  removal(...first) {
    const { alice, guard, usualHandler } = this.world;
    return this.batch(
      ...first,
      action(guard, "removeApprover", alice),
      action(this.contract, "setFallbackHandler", usualHandler),
      action(this.contract, "setGuard", ZeroAddress),
    );
  }

  announce(transaction, approver = this.world.alice, recoveryWallet = this.world.recovery) {
    const { authenticator, guard } = this.world;
    const call = safeTransactionCall(transaction);
    return authenticator.connect(recoveryWallet).announceEscape(approver, this.address, guard, 0, call);
  }
}

/** `safe` is protected and `open` is not, with the same owners. `alice` approves, and `bob` could. */
async function deployWorld(version, ownerCount, threshold) {
  const { handler: usualHandler, createSafe, ...contracts } = await deploySafeContracts(version);
  const world = { version, usualHandler, ...contracts, ...(await deployAuthenticator()) };
  [world.recovery, world.bobsRecovery, world.thief] = (await ethers.getSigners()).slice(4);
  await world.sendApproved(world.alice, world.authenticator, "setRecoveryWallet", world.recovery);
  await world.sendApproved(world.bob, world.authenticator, "setRecoveryWallet", world.bobsRecovery);
  world.guard = await ethers.deployContract("TwoFactorSafeGuard", [world.authenticator]);
  world.handler = await ethers.getContractAt("TwoFactorSafeHandler", await world.guard.fallbackHandler());
  world.token = await ethers.deployContract("PermitToken");
  world.pay = (amount, to = world.bob) => action(world.token, "transfer", to, amount);

  world.newSafe = async (owners = OWNERS.slice(0, ownerCount), needed = threshold) => {
    const addresses = owners.map(({ address }) => address);
    const safe = new TestSafe(world, await createSafe(addresses, needed), owners.slice(0, needed));
    await setBalance(safe.address, 1000);
    await world.token.mint(safe.address, 1000);
    return safe;
  };
  world.open = await world.newSafe();
  world.safe = await (await world.newSafe()).protect();
  return world;
}

function describeWorld(title, fixture, body) {
  describe(title, () => {
    const world = {};
    // These tests move the clock of a chain that all suites share.
    let snapshot;
    before(async () => (snapshot = await takeSnapshot()));
    after(() => snapshot.restore());
    beforeEach(async () => Object.assign(world, await loadFixture(fixture)));
    body(world);
  });
}

/** Runs a suite on each version of Safe, with one owner and with two of three. */
export function onEverySafe(title, body) {
  describe(title, () => {
    for (const version of SAFE_VERSIONS) {
      describeWorld(
        `Safe ${version}, one owner`,
        async function one() {
          return deployWorld(version, 1, 1);
        },
        body,
      );
      describeWorld(
        `Safe ${version}, two of three`,
        async function three() {
          return deployWorld(version, 3, 2);
        },
        body,
      );
    }
  });
}

/** For what does not depend on the Safe's own code. */
export function onOneSafe(title, body) {
  describeWorld(
    title,
    async function latest() {
      return deployWorld("1.5.0", 1, 1);
    },
    body,
  );
}
