import express, { Router, type RequestHandler } from "express";
import hre from "hardhat";

interface RpcCall {
  method: string;
  params?: unknown[];
}

/** Hardhat's own methods, which could rewrite the chain, are not a wallet's. */
const WALLET_METHOD = /^(eth_\w+|net_version|personal_sign)$/;

/** The server half of the test wallet: its script, and one of Hardhat's unlocked accounts behind it. */
export function testWalletRoutes(account: string, script: string): Router {
  const answer: RequestHandler = async (req, res) => {
    const { method, params } = (req.body ?? {}) as RpcCall;
    if (!WALLET_METHOD.test(method)) return void res.json({ error: { code: 4200, message: "Unsupported method" } });
    if (/^eth_(requestA|a)ccounts$/.test(method)) return void res.json({ result: [account] });
    try {
      res.json({ result: await hre.network.provider.request({ method, params }) });
    } catch (error) {
      const { code = -32603, message, data } = error as { code?: number; message: string; data?: unknown };
      res.json({ error: { code, message, data } });
    }
  };
  // Only `application/json` is read, which no other site can send here without a preflight.
  return Router()
    .get("/test-wallet.js", (_req, res) => void res.type("js").send(script))
    .post("/test-wallet", express.json(), answer);
}
