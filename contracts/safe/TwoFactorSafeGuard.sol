// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ERC165} from "@openzeppelin/contracts/utils/introspection/ERC165.sol";
import {LowLevelCall} from "@openzeppelin/contracts/utils/LowLevelCall.sol";
import {ITwoFactorAuthentication} from "../interfaces/ITwoFactorAuthentication.sol";
import {ITwoFactorBase} from "../interfaces/ITwoFactorBase.sol";
import {ITwoFactorEscapes} from "../interfaces/ITwoFactorEscapes.sol";
import {ApprovalTrailer} from "../libraries/ApprovalTrailer.sol";
import {ISafeAccount} from "./ISafeAccount.sol";
import {ISafeTransactionGuard} from "./ISafeTransactionGuard.sol";
import {ITwoFactorSafeGuard} from "./ITwoFactorSafeGuard.sol";
import {SafeExecution} from "./SafeExecution.sol";
import {SafeMessages} from "./SafeMessages.sol";
import {TwoFactorSafeHandler} from "./TwoFactorSafeHandler.sol";

/// @title A second factor for a whole Safe
/// @notice While a Safe has an approver, each of its transactions needs that wallet's approval as well as the owners'
/// signatures. One deployment serves any number of Safes, of versions 1.3.0, 1.4.1 and 1.5.0, and has no owner.
/// @dev `signatures = ownerSignatures | approver (20) | proof | proofLength (uint16) | "2FA1"`. What is approved is a
/// call of `safeTransaction(…)` from the Safe to this guard, which holds every field that the owners sign.
///
/// All state is kept by sender, so a stranger who calls the guard acts on nothing but his own address.
///
/// WARNING: a guard sees only `execTransaction`. The Safe must also use `fallbackHandler()`, or the owners' keys alone
/// still sign permits. Modules, and allowances given earlier, are out of its reach.
///
/// WARNING: an approver that loses its recovery wallet keeps guarding, or removing a stolen recovery wallet would open
/// the Safe to the owners' keys alone. Until it binds another, it has no escape.
contract TwoFactorSafeGuard is ITwoFactorSafeGuard, ISafeTransactionGuard, ERC165 {
    struct Guarded {
        address[] approvers;
        mapping(address wallet => bool) isApprover;
        mapping(bytes32 callHash => Ahead) ahead;
        /// @dev Rises when the last approver goes, so that no message outlives the protection that approved it.
        uint96 era;
        address formerHandler;
        mapping(uint96 era => mapping(bytes32 hash => bool)) messages;
    }

    /// @dev An approval that was spent ahead of its call.
    struct Ahead {
        address approver;
        uint48 deadline;
    }

    uint48 private constant AHEAD_LIFETIME = 1 days;
    uint8 private constant DELEGATECALL = 1;
    uint256 private constant HANDLER_SLOT = uint256(keccak256("fallback_manager.handler.address"));
    bytes4 private constant SIGN_MESSAGE = bytes4(keccak256("signMessage(bytes)"));

    ITwoFactorAuthentication private immutable AUTHENTICATOR;
    address private immutable HANDLER = address(new TwoFactorSafeHandler());

    mapping(address safe => Guarded) private _safes;

    /// @dev A Safe passes anyone's call on to its fallback handler as its own. Were that this guard, by a mix-up of
    /// the two addresses, anyone could speak for the Safe here.
    modifier notThroughFallback() {
        if (_handlerOf(msg.sender) == address(this)) revert TwoFactorSafeGuardIsHandler(msg.sender);
        _;
    }

    /// @notice Deploys the fallback handler too.
    /// @param authenticator A `TwoFactorAuthentication` that has escapes. It cannot be changed later.
    constructor(address authenticator) {
        // solhint-disable-next-line avoid-low-level-calls
        (bool answered, bytes memory delay) = authenticator.staticcall(
            abi.encodeCall(ITwoFactorEscapes.ESCAPE_DELAY, ())
        );
        if (!answered || delay.length != 32) revert TwoFactorSafeAuthenticatorWithoutEscapes(authenticator);
        AUTHENTICATOR = ITwoFactorAuthentication(authenticator);
    }

    // As calldata, the two `bytes` would take more of the stack than there is.
    // solhint-disable gas-calldata-parameters

    /// @inheritdoc ISafeTransactionGuard
    function checkTransaction(
        address,
        uint256,
        bytes memory,
        uint8,
        uint256,
        uint256,
        uint256,
        address,
        address,
        bytes memory,
        address
    ) external {
        _check(SafeExecution.arguments());
    }

    // solhint-enable gas-calldata-parameters

    /// @inheritdoc ISafeTransactionGuard
    function checkAfterExecution(bytes32, bool) external {} // solhint-disable-line no-empty-blocks

    /// @inheritdoc ITwoFactorSafeGuard
    function addApprover(address wallet) external notThroughFallback {
        // Checked before the approval, so that a client learns of a hopeless call before it asks for a code.
        Guarded storage guarded = _safes[msg.sender];
        if (guarded.isApprover[wallet]) revert TwoFactorSafeAlreadyApprover(wallet);
        // This also keeps out the zero address, which stands for "no approver" below and can bind no recovery wallet.
        address recoveryWallet = AUTHENTICATOR.getRecoveryWallet(wallet);
        if (recoveryWallet == address(0) || recoveryWallet == msg.sender || wallet == msg.sender) {
            revert TwoFactorSafeNoWayOut(wallet);
        }

        bytes32 callHash = _hashOfAdding(wallet);
        if (_takeAhead(guarded, callHash) != wallet) {
            (, bytes calldata proof) = ApprovalTrailer.split(msg.data);
            _spendRelayersProof(msg.sender, wallet, callHash, proof);
        }

        address handler = _handlerOf(msg.sender);
        if (handler != HANDLER) guarded.formerHandler = handler;
        guarded.isApprover[wallet] = true;
        guarded.approvers.push(wallet);
        emit ApproverAdded(msg.sender, wallet);
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function removeApprover(address wallet) external notThroughFallback {
        Guarded storage guarded = _safes[msg.sender];
        if (!guarded.isApprover[wallet]) revert TwoFactorSafeNotApprover(wallet);
        delete guarded.isApprover[wallet];

        address[] storage approvers = guarded.approvers;
        uint256 index = 0;
        while (approvers[index] != wallet) ++index;
        approvers[index] = approvers[approvers.length - 1];
        approvers.pop();
        if (approvers.length == 0) ++guarded.era;
        emit ApproverRemoved(msg.sender, wallet);
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function approveAhead(address safe, address approver, bytes calldata approvedCall) external {
        (bytes calldata call, bytes calldata proof) = ApprovalTrailer.split(approvedCall);
        bytes32 callHash = keccak256(call);
        // Any enrolled wallet can get an approval that names this Safe, and must not overwrite a real approver's.
        bool entitled =
            bytes4(call) == SafeExecution.SELECTOR
                ? _safes[safe].isApprover[approver]
                : callHash == _hashOfAdding(approver);
        if (!entitled) revert TwoFactorSafeNotApprover(approver);
        _spendRelayersProof(safe, approver, callHash, proof);

        uint48 deadline = uint48(block.timestamp) + AHEAD_LIFETIME;
        _safes[safe].ahead[callHash] = Ahead(approver, deadline);
        emit ApprovedAhead(safe, approver, callHash, deadline);
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function approveMessage(bytes32 hash) external notThroughFallback {
        if (_safes[msg.sender].approvers.length == 0) revert TwoFactorSafeNotGuarded(msg.sender);
        _approveMessage(hash);
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function revokeMessage(bytes32 hash) external notThroughFallback {
        delete _messagesOf(msg.sender)[hash];
        emit MessageRevoked(msg.sender, hash);
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function isApprover(address safe, address wallet) external view returns (bool) {
        return _safes[safe].isApprover[wallet];
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function getApprovers(address safe) external view returns (address[] memory) {
        return _safes[safe].approvers;
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function approvedUntil(address safe, bytes calldata call) external view returns (uint48) {
        Ahead memory ahead = _safes[safe].ahead[keccak256(call)];
        bool entitled = bytes4(call) != SafeExecution.SELECTOR || _safes[safe].isApprover[ahead.approver];
        return entitled && block.timestamp < ahead.deadline ? ahead.deadline : 0;
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function escapeReadyAt(address safe, bytes calldata call) external view returns (uint256 readyAt) {
        (, readyAt) = _earliestEscape(safe, keccak256(call));
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function isMessageApproved(address safe, bytes32 hash) external view returns (bool) {
        return _messagesOf(safe)[hash];
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function formerHandler(address safe) external view returns (address) {
        return _safes[safe].formerHandler;
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function fallbackHandler() external view returns (address) {
        return HANDLER;
    }

    /// @inheritdoc ITwoFactorSafeGuard
    function twoFactorAuthenticator() external view returns (address) {
        return address(AUTHENTICATOR);
    }

    /// @notice ERC-165: this is a transaction guard. It is no module guard, so Safe 1.5.0 refuses it as one.
    function supportsInterface(bytes4 interfaceId) public view override returns (bool) {
        return interfaceId == type(ISafeTransactionGuard).interfaceId || super.supportsInterface(interfaceId);
    }

    /// @dev Ordered so that a transaction with a good trailer reads one slot of the guard's.
    function _check(SafeExecution.Arguments calldata args) private {
        Guarded storage guarded = _safes[msg.sender];
        (address approver, bytes calldata proof) = SafeExecution.approval(args);
        if (!guarded.isApprover[approver]) {
            if (guarded.approvers.length == 0) return;
            if (approver != address(0)) revert TwoFactorSafeNotApprover(approver);
        }

        bytes32 callHash = SafeExecution.callHash(args, ISafeAccount(msg.sender).nonce() - 1);
        if (approver != address(0)) {
            try AUTHENTICATOR.verifySignature(approver, msg.sender, 0, callHash, proof) returns (bool confirmed) {
                _requireConfirmed(confirmed);
            } catch (bytes memory refusal) {
                // A stranger who copies a pending trailer and sends it ahead must stop nothing.
                if (!guarded.isApprover[_takeAhead(guarded, callHash)]) LowLevelCall.bubbleRevert(refusal);
            }
        } else if (!guarded.isApprover[_takeAhead(guarded, callHash)]) {
            // An escape has no proof to carry, so it also runs with plain signatures, from Safe's own app.
            (approver, ) = _earliestEscape(msg.sender, callHash);
            if (approver == address(0)) revert TwoFactorApprovalMissing();
            _requireConfirmed(AUTHENTICATOR.verifySignature(approver, msg.sender, 0, callHash, ""));
        }

        // Safe's own app signs on chain through `SignMessageLib`. The Safe's record of such messages also holds those
        // from before the guard, so the guard keeps its own.
        if (args.operation == DELEGATECALL && bytes4(args.data) == SIGN_MESSAGE) {
            _approveMessage(SafeMessages.hashOf(abi.decode(args.data[4:], (bytes))));
        }
    }

    /// @dev Uses up an approval that was sent ahead. Returns its approver, or the zero address if none is in force.
    function _takeAhead(Guarded storage guarded, bytes32 callHash) private returns (address approver) {
        Ahead storage ahead = guarded.ahead[callHash];
        if (block.timestamp < ahead.deadline) {
            approver = ahead.approver;
            delete guarded.ahead[callHash];
        }
    }

    /// @dev An escape, whose proof is empty, would not show that a relayer works, and once sent ahead it could no
    /// longer be voided by removing the recovery wallet.
    function _spendRelayersProof(address safe, address approver, bytes32 callHash, bytes calldata proof) private {
        if (proof.length == 0) revert TwoFactorSafeEscapeNotAccepted();
        _requireConfirmed(AUTHENTICATOR.verifySignature(approver, safe, 0, callHash, proof));
    }

    function _approveMessage(bytes32 hash) private {
        _messagesOf(msg.sender)[hash] = true;
        emit MessageApproved(msg.sender, hash);
    }

    function _requireConfirmed(bool confirmed) private view {
        if (!confirmed) revert ITwoFactorBase.TwoFactorInvalidAuthenticator(address(AUTHENTICATOR));
    }

    /// @dev The approver whose escape for this call is ready first, and when. Zeros if there is none.
    function _earliestEscape(address safe, bytes32 callHash) private view returns (address approver, uint256 earliest) {
        ITwoFactorEscapes escapes = ITwoFactorEscapes(address(AUTHENTICATOR));
        address[] memory approvers = _safes[safe].approvers;
        for (uint256 i = 0; i < approvers.length; ++i) {
            uint256 readyAt = escapes.escapeReadyAt(approvers[i], safe, address(this), 0, callHash);
            if (readyAt != 0 && (earliest == 0 || readyAt < earliest)) (approver, earliest) = (approvers[i], readyAt);
        }
    }

    function _messagesOf(address safe) private view returns (mapping(bytes32 hash => bool) storage) {
        Guarded storage guarded = _safes[safe];
        return guarded.messages[guarded.era];
    }

    function _handlerOf(address safe) private view returns (address) {
        return abi.decode(ISafeAccount(safe).getStorageAt(HANDLER_SLOT, 1), (address));
    }

    function _hashOfAdding(address wallet) private pure returns (bytes32) {
        return keccak256(abi.encodeCall(ITwoFactorSafeGuard.addApprover, (wallet)));
    }
}
