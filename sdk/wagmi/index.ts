export { useTwoFactorWrite, type TwoFactorWrite } from "./use-two-factor-write";
export type { TwoFactorWriteOptions } from "./writer";
