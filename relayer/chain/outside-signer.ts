import { computeAddress, getBytes, hexlify, TypedDataEncoder, ZeroAddress } from "ethers";
import { ecdsaRecover, signatureImport, signatureNormalize } from "secp256k1";
import { APPROVAL_TYPES, approvalDomain, type Approval, type Deployment } from "../../sdk/protocol/approval";
import { SECOND } from "../common/clock";
import { Refusal } from "../common/errors";
import { withProof, type ApprovalSigner } from "./signer";

export interface SigningJob {
  deployment: Deployment;
  approval: Approval;
  digest: Buffer;
  /** Aborted when the relayer stops waiting. */
  signal: AbortSignal;
}

/** Signing it shows that a signer works, and allows nothing: it expired in 1970. */
const EXPIRED_APPROVAL: Approval = {
  primaryWallet: ZeroAddress,
  caller: ZeroAddress,
  target: ZeroAddress,
  value: 0n,
  data: "0x",
  nonce: 0n,
  deadline: 0,
};

/** A key that is held elsewhere. Whatever `ask` answers is checked, and it is not waited for long. */
export class OutsideSigner implements ApprovalSigner {
  private failedLast = false;
  private probing: Promise<unknown> | undefined;

  constructor(
    readonly address: string,
    private readonly timeoutSeconds: number,
    private readonly ask: (job: SigningJob) => unknown,
    readonly close?: () => Promise<void>,
  ) {}

  sign(deployment: Deployment, approval: Approval): Promise<string> {
    return this.attempt(deployment, approval).catch((cause: unknown) => {
      const message = "The relayer's signer failed, and your code is spent. Try again shortly with the next code.";
      throw new Refusal("provider_unavailable", message, { reason: "signer_failed", cause });
    });
  }

  /** After a failure, an outage costs nobody another code. */
  async assertUp(deployment: Deployment): Promise<void> {
    if (!this.failedLast) return;
    await (this.probing ??= probe(this, deployment).finally(() => (this.probing = undefined))).catch(
      ({ cause }: Refusal) => {
        const message = "The relayer's signer is down. Your code was not used, so try again shortly.";
        throw new Refusal("provider_unavailable", message, { reason: "signer_down", cause });
      },
    );
  }

  private async attempt(deployment: Deployment, approval: Approval): Promise<string> {
    const hash = TypedDataEncoder.hash(approvalDomain(deployment), APPROVAL_TYPES, approval);
    try {
      const answer = await within(this.timeoutSeconds, (signal) =>
        this.ask({ deployment, approval, digest: Buffer.from(getBytes(hash)), signal }),
      );
      const calldata = withProof(approval, ...canonical(answer, getBytes(hash), this.address));
      this.failedLast = false;
      return calldata;
    } catch (error) {
      this.failedLast = true;
      throw error;
    }
  }
}

/** Has a signer sign something of no worth. */
export async function probe(signer: ApprovalSigner, deployment: Deployment): Promise<void> {
  await signer.sign(deployment, EXPIRED_APPROVAL);
}

export async function within<Result>(
  seconds: number,
  work: (signal: AbortSignal) => Result | Promise<Result>,
): Promise<Result> {
  const deadline = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`No answer within ${seconds} s (limits.signerTimeoutSeconds)`));
      deadline.abort();
    }, seconds * SECOND);
  });
  return Promise.race([late, Promise.resolve(deadline.signal).then(work)]).finally(() => clearTimeout(timer));
}

/** The chain takes only a low s, which an HSM gives half of the time, and needs the parity, which no HSM gives. */
function canonical(answer: unknown, digest: Uint8Array, address: string): [signature: Uint8Array, parity: number] {
  if (typeof answer !== "string" && !(answer instanceof Uint8Array))
    throw new Error("The signature is not bytes or hex");
  const bytes = typeof answer === "string" ? Buffer.from(answer.replace(/^0x/, ""), "hex") : answer;
  for (const read of FORMATS) {
    for (const parity of [0, 1]) {
      try {
        const signature = signatureNormalize(read(Uint8Array.from(bytes)));
        if (computeAddress(hexlify(ecdsaRecover(signature, parity, digest))) === address) return [signature, parity];
      } catch {
        // It is in another format.
      }
    }
  }
  throw new Error(`The signature is not one by ${address} of the digest itself. It must not be hashed again`);
}

/** Each gives r and s. The signer's address decides which is right. */
const FORMATS: ((bytes: Uint8Array) => Uint8Array)[] = [
  // PKCS#11 gives just those; Ethereum's signers add v.
  (bytes) => bytes.subarray(0, 64),
  // DER, as from a cloud's KMS.
  (bytes) => signatureImport(bytes),
  // EIP-2098.
  (bytes) => bytes.map((byte, index) => (index === 32 ? byte & 0x7f : byte)),
];
