// The servers that the relayer is compared with. Usage: node baseline.mjs echo|signer
import { readFileSync } from "node:fs";
import { Signature, Wallet } from "ethers";
import express from "express";
import { verifySync } from "otplib";
import { APPROVAL_TYPES, approvalDomain } from "../../dist/sdk/protocol/approval.js";
import { appendTrailer, encodeProof } from "../../dist/sdk/protocol/trailer.js";

const { keys, chains } = JSON.parse(readFileSync("only2fa.yml", "utf8"));
const wallet = new Wallet(keys.signer);
const domain = approvalDomain(chains[0]);
let nextNonce = 0n;

function echo(req, res) {
  res.status(201).json(req.body);
}

/** Checks a code and signs. It stores and logs nothing, and finds the TOTP secret in the token itself. */
async function signer(req, res) {
  const { primaryWallet, calls, code } = req.body;
  const secret = Buffer.from(req.headers.authorization.slice(-40), "hex");
  if (!verifySync({ secret, token: code, epochTolerance: 30 }).valid) return void res.sendStatus(401);
  const [{ to, data }] = calls;
  const [nonce, deadline] = [nextNonce++, Math.floor(Date.now() / 1000) + 300];
  const approval = { primaryWallet, caller: primaryWallet, target: to, value: 0n, data, nonce, deadline };
  const signature = Signature.from(await wallet.signTypedData(domain, APPROVAL_TYPES, approval)).compactSerialized;
  const approved = appendTrailer(data, encodeProof({ signature, nonce, deadline }));
  res.status(201).json({ approvals: [{ data: approved, nonce: String(nonce), deadline }] });
}

const server = express()
  .disable("etag")
  .post("/v1/approvals", express.json(), { echo, signer }[process.argv[2]])
  .listen(0, "127.0.0.1", () => console.error(JSON.stringify({ port: server.address().port, msg: "Serving" })));
