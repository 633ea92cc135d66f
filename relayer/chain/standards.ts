import { Interface } from "ethers";

const SAFE_FIELDS =
  "address to, uint256 value, bytes data, uint8 operation, uint256 safeTxGas, uint256 baseGas, uint256 gasPrice, " +
  "address gasToken, address refundReceiver";
const PERMIT_DETAILS = "(address token, uint160 amount, uint48 expiration, uint48 nonce)";
const PERMITTED = "(address token, uint256 amount)";
const REQUESTED = "(address to, uint256 requestedAmount)";
const FORWARDED =
  "(address from, address to, uint256 value, uint256 gas, uint48 deadline, bytes data, bytes signature)";

/** ERC-20 and ERC-721 share two selectors, and nothing in a call tells them apart. */
const TOKENS = [
  // ERC-20, ERC-2612 and Dai's older permit
  "function transfer(address to, uint256 amount)",
  "function transferFrom(address from, address to, uint256 amountOrTokenId)",
  "function approve(address spender, uint256 amountOrTokenId)",
  "function increaseAllowance(address spender, uint256 addedAmount)",
  "function decreaseAllowance(address spender, uint256 subtractedAmount)",
  "function permit(address owner, address spender, uint256 amount, uint256 deadline, uint8 v, bytes32 r, bytes32 s)",
  "function permit(address owner, address spender, uint256 nonce, uint256 expiry, bool allowed, uint8 v, bytes32 r, bytes32 s)",
  // Permit2
  "function approve(address token, address spender, uint160 amount, uint48 expiration)",
  `function permit(address owner, (${PERMIT_DETAILS} details, address spender, uint256 sigDeadline) permit, bytes signature)`,
  `function permit(address owner, (${PERMIT_DETAILS}[] details, address spender, uint256 sigDeadline) permit, bytes signature)`,
  "function transferFrom(address from, address to, uint160 amount, address token)",
  "function transferFrom((address from, address to, uint160 amount, address token)[] transfers)",
  `function permitTransferFrom((${PERMITTED} permitted, uint256 nonce, uint256 deadline) permit, ${REQUESTED} transfer, address owner, bytes signature)`,
  `function permitTransferFrom((${PERMITTED}[] permitted, uint256 nonce, uint256 deadline) permit, ${REQUESTED}[] transfers, address owner, bytes signature)`,
  "function lockdown((address token, address spender)[] approvals)",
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
];

const BATCHES = [
  "function multiSend(bytes transactions)",
  "function multicall(bytes[] calls)",
  "function multicall(uint256 deadline, bytes[] calls)",
  "function multicall(bytes32 previousBlockhash, bytes[] calls)",
  // Multicall3
  "function aggregate((address to, bytes data)[] calls)",
  "function tryAggregate(bool requireSuccess, (address to, bytes data)[] calls)",
  "function aggregate3((address to, bool allowFailure, bytes data)[] calls)",
  "function aggregate3Value((address to, bool allowFailure, uint256 value, bytes data)[] calls)",
  // OpenZeppelin's ERC2771Forwarder, and the MinimalForwarder before it
  `function execute(${FORWARDED} request)`,
  `function executeBatch(${FORWARDED}[] requests, address refundReceiver)`,
  "function execute((address from, address to, uint256 value, uint256 gas, uint256 nonce, bytes data) request, bytes signature)",
];

const SAFE = [
  `function execTransaction(${SAFE_FIELDS}, bytes signatures)`,
  "function execTransactionFromModule(address to, uint256 value, bytes data, uint8 operation)",
  "function addOwnerWithThreshold(address owner, uint256 threshold)",
  "function removeOwner(address previousInList, address owner, uint256 threshold)",
  "function swapOwner(address previousInList, address oldOwner, address newOwner)",
  "function changeThreshold(uint256 threshold)",
  "function setGuard(address guard)",
  "function setModuleGuard(address guard)",
  "function setFallbackHandler(address handler)",
  "function enableModule(address module)",
  "function disableModule(address previousInList, address module)",
  "function approveHash(bytes32 hash)",
  "function signMessage(bytes message)",
];

const GUARD = [
  `function safeTransaction(${SAFE_FIELDS}, uint256 nonce)`,
  "function addApprover(address wallet)",
  "function removeApprover(address wallet)",
  "function approveAhead(address safe, address approver, bytes approvedCall)",
  "function approveMessage(bytes32 hash)",
  "function revokeMessage(bytes32 hash)",
];

export const AUTHENTICATOR = new Interface([
  "function setRecoveryWallet(address recoveryWallet)",
  "function removeRecoveryWallet()",
  "function announceEscape(address primaryWallet, address caller, address target, uint256 value, bytes call)",
]);

export const SAFE_GUARD = new Interface(GUARD);

/** What a call is read as when no ABI is listed for its contract. */
export const STANDARDS = new Interface([...TOKENS, ...BATCHES, ...SAFE, ...GUARD]);
