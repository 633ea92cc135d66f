import { Signature, type Signer } from "ethers";
import { APPROVAL_TYPES, approvalDomain, type Approval, type Deployment } from "./approval";
import { appendTrailer, encodeProof } from "./trailer";

/** Signs with any ethers signer and returns the whole calldata, ready to send. */
export async function signApproval(
  signer: Pick<Signer, "signTypedData">,
  deployment: Deployment,
  approval: Approval,
): Promise<string> {
  const signature = Signature.from(await signer.signTypedData(approvalDomain(deployment), APPROVAL_TYPES, approval));
  return appendTrailer(approval.data, encodeProof({ ...approval, signature: signature.compactSerialized }));
}
