import { computeAddress, hexlify, id, TypedDataEncoder } from "ethers";
import { ecdsaSign } from "secp256k1";
import { APPROVAL_TYPES, approvalDomain, type Approval, type Deployment } from "../../sdk/protocol/approval";
import { appendTrailer, encodeProof } from "../../sdk/protocol/trailer";
import { keccakOfHex } from "../common/keccak";

export interface ApprovalSigner {
  readonly address: string;
  /** The whole calldata, ready to send. */
  sign(deployment: Deployment, approval: Approval): string | Promise<string>;
  /** Refuses if signing is likely to fail, so that no code is spent on it. */
  assertUp?(deployment: Deployment): Promise<void>;
  close?(): Promise<void>;
}

const TYPE_HASH = id(TypedDataEncoder.from(APPROVAL_TYPES).encodeType("Approval"));

/** The same bytes as `signApproval` gives, from libsecp256k1 and with each domain hashed once. */
export function keySigner(privateKey: Buffer): ApprovalSigner {
  const domainSeparators = new WeakMap<Deployment, string>();
  return {
    address: computeAddress(hexlify(privateKey)),
    sign(deployment, approval) {
      let domain = domainSeparators.get(deployment);
      if (!domain) domainSeparators.set(deployment, (domain = TypedDataEncoder.hashDomain(approvalDomain(deployment))));
      const digest = keccakOfHex(`0x1901${domain.slice(2)}${structHash(approval).slice(2)}`);
      const { signature, recid } = ecdsaSign(Buffer.from(digest.slice(2), "hex"), privateKey);
      return withProof(approval, signature, recid);
    },
  };
}

/** `signature` is r and a low s. By EIP-2098, the parity goes in the top bit of s, which that leaves free. */
export function withProof({ data, nonce, deadline }: Approval, signature: Uint8Array, parity: number): string {
  const compact = Buffer.from(signature);
  if (parity === 1) compact[32] = (compact[32] as number) | 0x80;
  return appendTrailer(data, encodeProof({ signature: `0x${compact.toString("hex")}`, nonce, deadline }));
}

function structHash({ primaryWallet, caller, target, value, data, nonce, deadline }: Approval): string {
  const word = (field: string | bigint | number): string =>
    (typeof field === "string" ? field.slice(2) : field.toString(16)).padStart(64, "0");
  return keccakOfHex(
    TYPE_HASH + [primaryWallet, caller, target, value, keccakOfHex(data), nonce, deadline].map(word).join(""),
  );
}
