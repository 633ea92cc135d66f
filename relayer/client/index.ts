export type { Factor, IssuedApproval, RelayerInfo, Session } from "./api-types";
export type { Call } from "./approver";
export type { CodePrompt } from "./code-approver";
export { TwoFactorError, type TwoFactorErrorCode } from "./errors";
export { RelayerClient } from "./relayer-client";
export { explainError } from "./reverts";
export { wrapProvider, wrapSigner, type WrapOptions } from "./wrap";
