// By selector, so that neither an ABI nor a hash function has to be loaded. A test compares them with the contracts.

export const SAFE = {
  VERSION: "0xffa1ad74",
  approvedHashes: "0x7d832974",
  execTransaction: "0x6a761202",
  getModulesPaginated: "0xcc2f8452",
  getOwners: "0xa0e67e2b",
  getStorageAt: "0x5624b25b",
  getThreshold: "0xe75235b8",
  getTransactionHash: "0xd8d11f78",
  nonce: "0xaffed0e0",
  setFallbackHandler: "0xf08a0323",
  setGuard: "0xe19a9dd9",
  swapOwner: "0xe318b52b",
};

export const GUARD = {
  addApprover: "0xb646c194",
  approveAhead: "0xce9d6a25",
  approvedUntil: "0x56975ca5",
  approveMessage: "0x726d8e3f",
  escapeReadyAt: "0x0e0bbb80",
  fallbackHandler: "0xeed2f252",
  formerHandler: "0x57bf2c80",
  getApprovers: "0x9146a775",
  removeApprover: "0x6cf4c88f",
  twoFactorAuthenticator: "0xcb795c10",
};

export const AUTHENTICATOR = {
  ESCAPE_DELAY: "0xf38e531e",
  announceEscape: "0x6cfa09dd",
  getRecoveryWallet: "0x10c4a791",
};
