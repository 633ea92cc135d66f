import type { Chain } from "./capabilities";
import { relayer } from "./relayer";

interface Provider {
  request(call: { method: string; params?: unknown[] }): Promise<unknown>;
}

declare global {
  interface Window {
    ethereum?: Provider;
  }
}

export interface ConnectedWallet {
  address: string;
  chain: Chain;
}

async function ask<Result>(method: string, ...params: unknown[]): Promise<Result> {
  if (!window.ethereum) throw new Error("This browser has no wallet. Install one, or open this page in a wallet app.");
  return (await window.ethereum.request({ method, params })) as Result;
}

/** The wallet's current account, on one of `chains`. */
export async function connectWallet(chains: Chain[]): Promise<ConnectedWallet> {
  const [address] = await ask<string[]>("eth_requestAccounts");
  if (!address) throw new Error("Your wallet shared no account. Unlock it and try again.");
  const chainId = Number(await ask<string>("eth_chainId"));
  const chain = chains.find((one) => one.chainId === chainId);
  if (!chain) throw new Error(`Switch your wallet to ${chains.map(({ name }) => name).join(" or ")} and try again.`);
  return { address, chain };
}

export async function signChallenge(
  { address, chain }: ConnectedWallet,
  recover?: string,
): Promise<{ message: string; signature: string }> {
  const challenge = { address, chainId: chain.chainId, recover };
  const { message } = await relayer.request<{ message: string }>("POST", "/v1/sessions/challenge", challenge);
  const bytes = [...new TextEncoder().encode(message)].map((byte) => byte.toString(16).padStart(2, "0"));
  return { message, signature: await ask("personal_sign", `0x${bytes.join("")}`, address) };
}

/** Returns the transaction's hash. */
export function sendTransaction({ address, chain }: ConnectedWallet, to: string, data: string): Promise<string> {
  return ask("eth_sendTransaction", { from: address, to, data, chainId: `0x${chain.chainId.toString(16)}` });
}
