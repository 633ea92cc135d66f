export { TwoFactorError } from "../client/errors";
export type { SafeStatus } from "./status";
export type { MetaTransaction, SafeTransaction } from "./transaction";
export { TwoFactorSafe, type TwoFactorSafeOptions } from "./two-factor-safe";
