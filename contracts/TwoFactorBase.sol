// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {ITwoFactorBase} from "./interfaces/ITwoFactorBase.sol";
import {ApprovalTrailer} from "./libraries/ApprovalTrailer.sol";

/// @title A second factor for any function
/// @notice Inherit this and mark a function `only2FA(wallet)`. It then runs only if its calldata ends in a relayer's
/// approval of that very call. The deployer is the owner, and protection starts on.
/// @dev WARNING: the owner's key alone can switch protection off. `TwoFactorGuardedOwner` prevents that.
///
/// Behind a proxy or a clone the constructor does not run. The contract is protected all the same, by the
/// implementation's authenticator, but it has no owner until an initializer calls `_transferOwnership`.
abstract contract TwoFactorBase is ITwoFactorBase, Ownable {
    address private immutable AUTHENTICATOR;

    /// @dev Inverted, so that the blank storage of a new proxy means protected.
    bool private _protectionDisabled;

    /// @dev Spends an approval of this call, given with the second factor of `primaryWallet`.
    ///
    /// WARNING: this is a second factor, never the first. It does not check that the caller is `primaryWallet` or may
    /// act for it. Pass the wallet whose assets are at stake, and check the caller as you would without it.
    ///
    /// Like `nonReentrant`, it belongs on entry points: a second `only2FA` within one call reverts as already used.
    modifier only2FA(address primaryWallet) {
        _check2FA(primaryWallet);
        _;
    }

    /// @notice Makes the deployer the owner, with protection on.
    /// @param _authenticator The `TwoFactorAuthentication` contract. It cannot be changed later.
    constructor(address _authenticator) Ownable(_msgSender()) {
        if (_authenticator.code.length == 0) revert TwoFactorInvalidAuthenticator(_authenticator);
        AUTHENTICATOR = _authenticator;
    }

    /// @inheritdoc ITwoFactorBase
    function enable2FAProtection() external onlyOwner {
        _enable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function disable2FAProtection() external onlyOwner {
        _disable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function enabled2FAProtection() external onlyOwner {
        _enable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function disabled2FAProtection() external onlyOwner {
        _disable2FA();
    }

    /// @inheritdoc ITwoFactorBase
    function twoFactorAuthenticator() external view returns (address) {
        return AUTHENTICATOR;
    }

    /// @inheritdoc ITwoFactorBase
    function enabled2FA() public view returns (bool) {
        return !_protectionDisabled;
    }

    /// @dev Both spellings of the switch end here. No access check.
    function _enable2FA() internal virtual {
        _protectionDisabled = false;
        emit TwoFactorProtectionEnabled();
    }

    /// @dev Both spellings of the switch end here. No access check.
    function _disable2FA() internal virtual {
        _protectionDisabled = true;
        emit TwoFactorProtectionDisabled();
    }

    /// @dev What `only2FA` does. Call it directly to ask for an approval only sometimes, say above an amount.
    function _check2FA(address primaryWallet) internal virtual {
        if (!_protectionDisabled) _spendApproval(primaryWallet);
    }

    /// @dev Spends an approval of this call even while protection is off.
    function _spendApproval(address primaryWallet) internal {
        ApprovalTrailer.spend(AUTHENTICATOR, primaryWallet, _msgSender(), _msgData());
    }
}
