export { deployTwoFactor } from "./deploy-two-factor";
export type { TestApprovalOptions } from "./test-approver";
export type { TestTwoFactor } from "./with-ethers";
export type { ViemTestTwoFactor } from "./viem-types";
