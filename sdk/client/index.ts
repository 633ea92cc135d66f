export type {
  Factor,
  IssuedApproval,
  LinkedWallet,
  PastApproval,
  RelayerInfo,
  Session,
  SessionStatus,
} from "./api-types";
export type { Call } from "./approver";
export type { CodePrompt } from "./code-approver";
export { TwoFactorError, type TwoFactorErrorCode } from "./errors";
export type { PagePrompt } from "./page-approver";
export { RelayerClient } from "./relayer-client";
export { explainError } from "./reverts";
export { wrapProvider, wrapSigner, type WrapOptions } from "./wrap";
