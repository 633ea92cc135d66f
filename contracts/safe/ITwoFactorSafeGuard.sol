// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";

/// @title The Safe guard's interface
/// @notice Keeps each Safe's approvers, and the messages that it has approved.
interface ITwoFactorSafeGuard is ITwoFactorErrors {
    /// @notice `wallet` may approve the transactions of `safe` from now on.
    event ApproverAdded(address indexed safe, address indexed wallet);

    /// @notice `wallet` may no longer approve the transactions of `safe`.
    event ApproverRemoved(address indexed safe, address indexed wallet);

    /// @notice The call with this hash needs no trailer until `deadline`.
    event ApprovedAhead(address indexed safe, address indexed approver, bytes32 indexed callHash, uint48 deadline);

    /// @notice `hash` counts as signed by `safe`.
    event MessageApproved(address indexed safe, bytes32 indexed hash);

    /// @notice `hash` no longer counts as signed by `safe`.
    event MessageRevoked(address indexed safe, bytes32 indexed hash);

    /// @notice `authenticator` has no escapes, so a lost relayer would lock every Safe for good.
    error TwoFactorSafeAuthenticatorWithoutEscapes(address authenticator);

    /// @notice `wallet` has no recovery wallet, or one of the two is the Safe, which could not free itself.
    error TwoFactorSafeNoWayOut(address wallet);

    /// @notice `wallet` is an approver of this Safe already.
    error TwoFactorSafeAlreadyApprover(address wallet);

    /// @notice `wallet` is not an approver of this Safe.
    error TwoFactorSafeNotApprover(address wallet);

    /// @notice `safe` has no approver, so none of its transactions is guarded.
    error TwoFactorSafeNotGuarded(address safe);

    /// @notice An escape can run a transaction, but cannot be sent ahead or stand in for a new approver's approval.
    error TwoFactorSafeEscapeNotAccepted();

    /// @notice `safe` has the guard as its fallback handler, where `fallbackHandler()` belongs.
    error TwoFactorSafeGuardIsHandler(address safe);

    /// @notice Lets `wallet` approve the sender's transactions. Once a Safe has an approver, each one needs approval.
    /// @dev The call needs the approval of `wallet`, as its trailer or sent ahead, which shows that the relayer works
    /// before anything depends on it.
    function addApprover(address wallet) external;

    /// @notice Takes that right away. Removing the last approver ends the protection, and revokes every message.
    function removeApprover(address wallet) external;

    /// @notice Spends an approval now, so that its call needs no trailer for the next day. Anyone may send it.
    /// @dev For programs that append nothing, such as Safe's own app, and for owners who take longer to sign an
    /// `addApprover` than an approval lasts.
    /// @param approvedCall A `safeTransaction` or an `addApprover(approver)`, with its trailer.
    function approveAhead(address safe, address approver, bytes calldata approvedCall) external;

    /// @notice Makes `hash` count as signed by the sender under ERC-1271, until it is revoked.
    /// @dev WARNING: a signed hash can be a permit for all that the Safe holds. Compute it from the message yourself.
    function approveMessage(bytes32 hash) external;

    /// @notice Undoes `approveMessage`.
    function revokeMessage(bytes32 hash) external;

    /// @notice Whether `wallet` may approve the transactions of `safe`.
    function isApprover(address safe, address wallet) external view returns (bool);

    /// @notice The approvers of `safe`, in no particular order.
    function getApprovers(address safe) external view returns (address[] memory);

    /// @notice When the approval that was sent ahead for `call` ends, or zero if none is in force.
    /// @param call A `safeTransaction` or an `addApprover`, without a trailer.
    function approvedUntil(address safe, bytes calldata call) external view returns (uint48);

    /// @notice When the first escape of any approver for this `safeTransaction` is ready, or zero if there is none.
    /// @dev WARNING: whoever holds the owners' keys can run a ready escape, and act right after it. If a key is stolen,
    /// the escape that removes the guard must also replace that owner.
    function escapeReadyAt(address safe, bytes calldata call) external view returns (uint256);

    /// @notice Whether a guarded transaction of `safe` approved `hash`.
    function isMessageApproved(address safe, bytes32 hash) external view returns (bool);

    /// @notice The fallback handler that `safe` had before this guard's, to put back when the protection is removed.
    function formerHandler(address safe) external view returns (address);

    /// @notice The fallback handler that a guarded Safe must use.
    function fallbackHandler() external view returns (address);

    /// @notice The authenticator that checks this guard's approvals.
    function twoFactorAuthenticator() external view returns (address);
}
