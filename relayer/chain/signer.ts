import { computeAddress, hexlify, id, TypedDataEncoder, type Signer } from "ethers";
import { ecdsaSign } from "secp256k1";
import { APPROVAL_TYPES, approvalDomain, type Approval, type Deployment } from "../../sdk/protocol/approval";
import { signApproval } from "../../sdk/protocol/sign-approval";
import { appendTrailer, encodeProof } from "../../sdk/protocol/trailer";
import { Refusal } from "../common/errors";
import { keccakOfHex } from "../common/keccak";

export interface ApprovalSigner {
  readonly address: string;
  /** The whole calldata, ready to send. */
  sign(deployment: Deployment, approval: Approval): string | Promise<string>;
}

const TYPE_HASH = id(TypedDataEncoder.from(APPROVAL_TYPES).encodeType("Approval"));

/** Any ethers signer, such as one whose key is in a KMS. */
export async function externalSigner(signer: Signer): Promise<ApprovalSigner> {
  return {
    address: await signer.getAddress(),
    sign: (deployment, approval) =>
      signApproval(signer, deployment, approval).catch((cause: unknown) => {
        throw new Refusal("provider_unavailable", "The relayer's signer failed. Try again with a new code.", { cause });
      }),
  };
}

/** The same bytes as {@link signApproval} gives, from libsecp256k1 and with each domain hashed once. */
export function keySigner(privateKey: Buffer): ApprovalSigner {
  const domainSeparators = new WeakMap<Deployment, string>();
  return {
    address: computeAddress(hexlify(privateKey)),
    sign(deployment, approval) {
      let domain = domainSeparators.get(deployment);
      if (!domain) domainSeparators.set(deployment, (domain = TypedDataEncoder.hashDomain(approvalDomain(deployment))));
      const digest = keccakOfHex(`0x1901${domain.slice(2)}${structHash(approval).slice(2)}`);
      const { signature, recid } = ecdsaSign(Buffer.from(digest.slice(2), "hex"), privateKey);
      // EIP-2098: the parity goes in the top bit of s, which a canonical signature leaves free.
      if (recid === 1) signature[32] = (signature[32] as number) | 0x80;
      const { data, nonce, deadline } = approval;
      const proof = encodeProof({ signature: `0x${Buffer.from(signature).toString("hex")}`, nonce, deadline });
      return appendTrailer(data, proof);
    },
  };
}

function structHash({ primaryWallet, caller, target, value, data, nonce, deadline }: Approval): string {
  const word = (field: string | bigint | number): string =>
    (typeof field === "string" ? field.slice(2) : field.toString(16)).padStart(64, "0");
  return keccakOfHex(
    TYPE_HASH + [primaryWallet, caller, target, value, keccakOfHex(data), nonce, deadline].map(word).join(""),
  );
}
