export type {
  Factor,
  IssuedApproval,
  LinkedWallet,
  PastApproval,
  RelayerInfo,
  Session,
  SessionStatus,
} from "../client/api-types";
export type { Call } from "../client/approver";
export type { CodePrompt } from "../client/code-approver";
export { TwoFactorError, type TwoFactorErrorCode } from "../client/errors";
export type { WrapOptions } from "../client/options";
export type { PagePrompt } from "../client/page-approver";
export { RelayerClient } from "../client/relayer-client";
export type { TwoFactorActions } from "./actions";
export { explainError } from "./explain-error";
export { signerOf, twoFactor } from "./extension";
