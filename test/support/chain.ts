import { setBalance } from "@nomicfoundation/hardhat-network-helpers";
import { parseEther, Wallet } from "ethers";
import hre from "hardhat";
import { serveLocalChain } from "../../scripts/support/local-chain";

let served;

/** Hardhat's chain over HTTP. One server lasts for the whole run. */
export function localChain() {
  return (served ??= serveLocalChain());
}

/** A new wallet with 100 ETH on Hardhat's chain. */
export async function fundedWallet() {
  const wallet = new Wallet(Wallet.createRandom().privateKey, hre.ethers.provider);
  await setBalance(wallet.address, parseEther("100"));
  return wallet;
}
