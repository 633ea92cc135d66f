import { id } from "ethers";
import { EXEC_TRANSACTION, MODULE_TRANSACTION, SAFE_TRANSACTION } from "./inner-calls";

/** In the order in which they are shown. */
export const WARNINGS = [
  "unlimited_allowance",
  "all_tokens",
  "safe_guard",
  "safe_approvers",
  "safe_owners",
  "safe_threshold",
  "safe_handler",
  "safe_modules",
  "signed_message",
  "contract_control",
  "foreign_code",
  "delegatecall",
  "gas_refund",
  "recovery_wallet",
  "recovery_wallet_removed",
  "doubtful_symbol",
  "too_many_calls",
  "undecoded",
  "opaque_bytes",
] as const;
export type Warning = (typeof WARNINGS)[number];

/** The largest uint96, which tokens that keep allowances in 96 bits take for "no limit". */
export const UNLIMITED = 2n ** 96n - 1n;

const PERMIT_DETAILS = "(address,uint160,uint48,uint48)";
export const PERMIT2_SINGLE = `permit(address,(${PERMIT_DETAILS},address,uint256),bytes)`;
export const PERMIT2_BATCH = `permit(address,(${PERMIT_DETAILS}[],address,uint256),bytes)`;

const WORD = 32n;
const LARGEST_WORD = 2n ** 256n - 1n;

/** The 32 bytes at this offset from the start of a call's arguments. */
type WordAt = (offset: bigint) => bigint;
type Test = (wordAt: WordAt) => boolean;

const always: Test = () => true;

function argument(index: number, atLeast = 1n): Test {
  return (wordAt) => wordAt(BigInt(index) * WORD) >= atLeast;
}

function batchIsUnlimited(wordAt: WordAt): boolean {
  const permit = wordAt(WORD);
  const details = permit + wordAt(permit);
  for (let index = 0n, count = wordAt(details); index < count; index++) {
    if (wordAt(details + (2n + 4n * index) * WORD) >= UNLIMITED) return true;
  }
  return false;
}

/** An entry is its operation (1 byte), `to` (20), `value` (32) and the length of its data (32), and then the data. */
function multiSendDelegates(wordAt: WordAt): boolean {
  const head = 85n;
  const start = wordAt(0n) + WORD;
  for (let at = start, end = start + wordAt(start - WORD); at < end; at += head + wordAt(at + head - WORD)) {
    if (wordAt(at) >> 248n !== 0n) return true;
  }
  return false;
}

const RISKS: [warning: Warning, when: Test, ...signatures: string[]][] = [
  ["unlimited_allowance", argument(1, UNLIMITED), "approve(address,uint256)", "increaseAllowance(address,uint256)"],
  [
    "unlimited_allowance",
    argument(2, UNLIMITED),
    "permit(address,address,uint256,uint256,uint8,bytes32,bytes32)",
    "approve(address,address,uint160,uint48)",
    PERMIT2_SINGLE,
  ],
  ["unlimited_allowance", batchIsUnlimited, PERMIT2_BATCH],
  ["unlimited_allowance", argument(4), "permit(address,address,uint256,uint256,bool,uint8,bytes32,bytes32)"],
  ["all_tokens", argument(1), "setApprovalForAll(address,bool)"],
  ["safe_guard", always, "setGuard(address)", "setModuleGuard(address)"],
  ["safe_approvers", always, "addApprover(address)", "removeApprover(address)"],
  [
    "safe_owners",
    always,
    "addOwnerWithThreshold(address,uint256)",
    "removeOwner(address,address,uint256)",
    "swapOwner(address,address,address)",
  ],
  ["safe_threshold", always, "changeThreshold(uint256)"],
  ["safe_handler", always, "setFallbackHandler(address)"],
  ["safe_modules", always, "enableModule(address)", "disableModule(address,address)"],
  ["signed_message", always, "approveMessage(bytes32)", "signMessage(bytes)", "approveHash(bytes32)"],
  [
    "contract_control",
    always,
    "transferOwnership(address)",
    "renounceOwnership()",
    "upgradeTo(address)",
    "upgradeToAndCall(address,bytes)",
    "disable2FAProtection()",
    "disabled2FAProtection()",
  ],
  ["delegatecall", argument(3), SAFE_TRANSACTION, EXEC_TRANSACTION, MODULE_TRANSACTION],
  ["delegatecall", multiSendDelegates, "multiSend(bytes)"],
  ["gas_refund", argument(6), SAFE_TRANSACTION, EXEC_TRANSACTION],
  ["recovery_wallet", always, "setRecoveryWallet(address)"],
  ["recovery_wallet_removed", always, "removeRecoveryWallet()"],
];

const SELECTOR_DIGITS = 8;
const RISKS_BY_SELECTOR = RISKS.flatMap(([warning, when, ...signatures]) =>
  signatures.map((signature) => ({ warning, when, selector: selectorOf(signature) })),
);

/** Without `0x`. */
export function selectorOf(signature: string): string {
  return id(signature).slice(2, 2 + SELECTOR_DIGITS);
}

// Risks are read from the raw words, so that neither a spoilt encoding nor a wrapper that is unknown or too deep hides one.

/** What the function that `data` calls does by itself. */
export function risksOf(data: string): Warning[] {
  const digits = data.slice(2).toLowerCase();
  return RISKS_BY_SELECTOR.filter(({ selector, when }) => digits.startsWith(selector) && when(readerOf(digits)(0))).map(
    ({ warning }) => warning,
  );
}

/** For bytes that are not shown call by call: the risks of any call that starts anywhere in them. */
export function risksWithin(data: string): Warning[] {
  const digits = data.slice(2).toLowerCase();
  return RISKS_BY_SELECTOR.filter(({ selector, when }) => {
    const argumentsOfCallAt = readerOf(digits);
    for (let at = digits.indexOf(selector); at >= 0; at = digits.indexOf(selector, at + 1)) {
      if (at % 2 === 0 && when(argumentsOfCallAt(at))) return true;
    }
    return false;
  }).map(({ warning }) => warning);
}

/**
 * What cannot be read counts as the worst: a call that is cut short takes the rest from the trailer, which could be
 * anything. The same goes for reads past one for each word, which only lists that overlap can need.
 */
function readerOf(digits: string): (start: number) => WordAt {
  let readsLeft = digits.length / 64 + 1;
  return (start) => (offset) => {
    if (readsLeft-- <= 0) return LARGEST_WORD;
    const from = start + SELECTOR_DIGITS + 2 * Number(offset);
    return BigInt(`0x${digits.slice(from, from + 64).padEnd(64, "f")}`);
  };
}

/** Each once, gravest first. */
export function inOrder(warnings: Warning[]): Warning[] {
  return WARNINGS.filter((warning) => warnings.includes(warning));
}
