import { Interface } from "ethers";

/** ERC-20 and ERC-721 share two selectors, and nothing in a call tells them apart. */
export const TOKEN_STANDARDS = new Interface([
  // ERC-20, ERC-2612 and Permit2
  "function transfer(address to, uint256 amount)",
  "function transferFrom(address from, address to, uint256 amountOrTokenId)",
  "function approve(address spender, uint256 amountOrTokenId)",
  "function increaseAllowance(address spender, uint256 addedAmount)",
  "function decreaseAllowance(address spender, uint256 subtractedAmount)",
  "function permit(address owner, address spender, uint256 amount, uint256 deadline, uint8 v, bytes32 r, bytes32 s)",
  "function approve(address token, address spender, uint160 amount, uint48 expiration)",
  // ERC-721
  "function safeTransferFrom(address from, address to, uint256 tokenId)",
  "function safeTransferFrom(address from, address to, uint256 tokenId, bytes data)",
  "function setApprovalForAll(address operator, bool approved)",
  // ERC-1155
  "function safeTransferFrom(address from, address to, uint256 id, uint256 amount, bytes data)",
  "function safeBatchTransferFrom(address from, address to, uint256[] ids, uint256[] amounts, bytes data)",
  // ERC-4626
  "function deposit(uint256 assets, address receiver)",
  "function mint(uint256 shares, address receiver)",
  "function withdraw(uint256 assets, address receiver, address owner)",
  "function redeem(uint256 shares, address receiver, address owner)",
]);

export const AUTHENTICATOR = new Interface(["function setRecoveryWallet(address recoveryWallet)"]);
