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
export { explainError } from "./explain-error";
export type { WrapOptions } from "./options";
export type { PagePrompt } from "./page-approver";
export { RelayerClient } from "./relayer-client";
export { wrapProvider, wrapSigner } from "./wrap";
