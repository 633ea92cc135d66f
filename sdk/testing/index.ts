export { deployTwoFactor, type TestApprovalOptions, type TestTwoFactor } from "./deploy-two-factor";
