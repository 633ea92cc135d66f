// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "./ITwoFactorErrors.sol";

/// @title The authenticator's way out
/// @notice An escape lets one call pass `only2FA` without a relayer, after a public delay. The recovery wallet
/// announces it and the protected function still checks its caller, so neither key is enough alone.
/// @dev An authenticator of release 0.1.0 has none of this: `ESCAPE_DELAY` reverts there.
interface ITwoFactorEscapes is ITwoFactorErrors {
    /// @notice From `readyAt`, and for `ESCAPE_WINDOW`, `caller` can make this call once without an approval.
    event EscapeAnnounced(
        address indexed primaryWallet,
        bytes32 indexed escapeId,
        address caller,
        address target,
        uint256 value,
        bytes call,
        uint256 readyAt
    );

    /// @notice The call that was announced under `escapeId` has been made.
    event EscapeUsed(address indexed primaryWallet, bytes32 indexed escapeId);

    /// @notice `primaryWallet` has no recovery wallet now, and every escape announced for it so far is void.
    event RecoveryWalletRemoved(address indexed primaryWallet, address indexed recoveryWallet);

    /// @notice `sender` is not the recovery wallet of `primaryWallet`.
    error TwoFactorNotRecoveryWallet(address primaryWallet, address sender);

    /// @notice `primaryWallet` has no recovery wallet to remove.
    error TwoFactorNoRecoveryWallet(address primaryWallet);

    /// @notice The authenticator's own functions take no escape.
    error TwoFactorInvalidEscapeTarget(address target);

    /// @notice Starts the delay after which one call passes `only2FA(primaryWallet)` with an empty proof. Only the
    /// wallet's recovery wallet may call this.
    /// @dev Announcing an escape that is waiting or ready does nothing. Nobody can postpone or cancel a single escape,
    /// so a thief with either key cannot block the owner's.
    /// @param primaryWallet The wallet whose second factor the call would need.
    /// @param caller Who will call the protected contract.
    /// @param target The protected contract.
    /// @param value The wei that will be sent with the call.
    /// @param call The calldata, without a trailer.
    function announceEscape(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes calldata call
    ) external;

    /// @notice Unbinds the sender's recovery wallet and voids its escapes for good, also if it is bound again.
    /// @dev The call must carry the sender's approval, with the authenticator as its target. An escape will not do:
    /// with the relayer gone no other recovery wallet could be bound, and the only way out would be lost.
    function removeRecoveryWallet() external;

    /// @notice When this escape is ready, or zero if there is none, or it is used, void or lapsed.
    function escapeReadyAt(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes32 callHash
    ) external view returns (uint256);

    // solhint-disable func-name-mixedcase

    /// @notice The seconds that an escape waits: longer than a hold, during which the owner could not void it.
    function ESCAPE_DELAY() external view returns (uint256);

    /// @notice The seconds that an escape stays ready, so that a forgotten one is no standing way around the factor.
    function ESCAPE_WINDOW() external view returns (uint256);
}
