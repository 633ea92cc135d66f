// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "./ITwoFactorErrors.sol";

/// @title What every protected contract exposes
/// @notice The owner's switch, and the authenticator that stands behind `only2FA`.
interface ITwoFactorBase is ITwoFactorErrors {
    /// @notice Functions marked `only2FA` need an approval again.
    event TwoFactorProtectionEnabled();

    /// @notice Functions marked `only2FA` no longer need an approval.
    event TwoFactorProtectionDisabled();

    /// @notice `authenticator` has no code, or neither confirmed the approval nor reverted.
    error TwoFactorInvalidAuthenticator(address authenticator);

    /// @notice Switches protection on. Only the owner may call this.
    function enable2FAProtection() external;

    /// @notice Switches protection off, for every function and every wallet. Only the owner may call this.
    function disable2FAProtection() external;

    /// @notice Another spelling of `enable2FAProtection`.
    function enabled2FAProtection() external;

    /// @notice Another spelling of `disable2FAProtection`.
    function disabled2FAProtection() external;

    /// @notice Whether functions marked `only2FA` need an approval. They do from the start.
    function enabled2FA() external view returns (bool);

    /// @notice The authenticator that checks this contract's approvals.
    function twoFactorAuthenticator() external view returns (address);
}
