import { setBalance, time } from "@nomicfoundation/hardhat-network-helpers";
import { ContractFactory, id, Wallet, WeiPerEther } from "ethers";
import { ethers, network } from "hardhat";
import { readFileSync } from "node:fs";
import { signApproval } from "../../sdk/protocol/sign-approval";

export const relayer = new Wallet(id("relayer"));

/** An authenticator that trusts `relayer`, some accounts, and a way to approve calls. */
export async function deployAuthenticator() {
  const [owner, alice, bob, stranger] = await ethers.getSigners();
  const authenticator = await ethers.deployContract("TwoFactorAuthentication", [owner, [relayer]]);
  const deployment = { chainId: network.config.chainId, authenticator: authenticator.target };
  let nextNonce = 0n;

  /** The transaction with its trailer. `overrides` replaces any part of what is signed, or the `signer`. */
  async function approve(transaction, { signer = relayer, ...overrides } = {}) {
    const { from, to, data, value = 0n } = transaction;
    const call = { primaryWallet: from, caller: from, target: to, value, data };
    const signed = { ...deployment, ...call, nonce: nextNonce++, deadline: (await time.latest()) + 300, ...overrides };
    return { ...transaction, data: await signApproval(signer, signed, signed) };
  }

  /** Approves and sends a call. */
  const sendApproved = async (...call) => send(await approve(callOf(...call)));

  return { owner, alice, bob, stranger, authenticator, approve, sendApproved };
}

/** The transaction in which `sender`, an account or a contract, calls `contract[name](...args)`. */
export function callOf(sender, contract, name, ...args) {
  const values = args.map((arg) => arg.address ?? arg.target ?? arg);
  const data = contract.interface.encodeFunctionData(name, values);
  return { from: sender.address ?? sender.target, to: contract.target, data };
}

export async function send(transaction) {
  return (await ethers.getSigner(transaction.from)).sendTransaction(transaction);
}

export async function deployProxy(implementation, initializer, ...args) {
  const data = implementation.interface.encodeFunctionData(initializer, args);
  const proxy = await ethers.deployContract("ERC1967Proxy", [implementation, data]);
  return implementation.attach(proxy.target);
}

export async function deployClone(implementation) {
  const factory = await ethers.deployContract("CloneFactory");
  const address = await factory.clone.staticCall(implementation);
  await factory.clone(implementation);
  return implementation.attach(address);
}

/** Deploys the bytecode that release 0.1.0 shipped. */
export async function deployReleased(name, ...args) {
  const { abi, bytecode } = JSON.parse(
    readFileSync(require.resolve(`../fixtures/contracts/0.1.0/${name}.json`), "utf8"),
  );
  return new ContractFactory(abi, bytecode, (await ethers.getSigners())[0]).deploy(...args);
}

/** A wallet with 1 ETH, whose key the test holds. */
export async function walletNamed(name) {
  const wallet = new Wallet(id(name), ethers.provider);
  await setBalance(wallet.address, WeiPerEther);
  return wallet;
}

/** With the stolen key of `wallet`, `thief` sets code on it that passes him all it has, and all that reaches it. */
export async function setSweeper(wallet, thief) {
  const sweeper = await ethers.deployContract("Sweeper", [thief]);
  const authorizationList = [await wallet.authorize({ address: sweeper.target })];
  await (await walletNamed("thief's bot")).sendTransaction({ to: wallet, authorizationList, gasLimit: 200_000 });
  return sweeper.attach(wallet.address);
}

/** The name of the custom error with which a call or a transaction reverts, or "ok". */
export function outcomeOf(promise, contract) {
  return promise.then(
    () => "ok",
    (error) => {
      if (typeof error.data !== "string") throw error;
      return contract.interface.parseError(error.data).name;
    },
  );
}
