// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {IERC5267} from "@openzeppelin/contracts/interfaces/IERC5267.sol";
import {ITwoFactorAuthentication} from "./interfaces/ITwoFactorAuthentication.sol";
import {ITwoFactorEscapes} from "./interfaces/ITwoFactorEscapes.sol";
import {ApprovalProof} from "./libraries/ApprovalProof.sol";
import {ApprovalTrailer} from "./libraries/ApprovalTrailer.sol";

/// @title The authenticator
/// @notice Checks that a trusted relayer approved a call, and spends that approval. One deployment serves any number
/// of protected contracts. Where no relayer will approve, a wallet's recovery wallet can announce an escape.
/// @dev Relayers sign an EIP-712 `Approval`. They are ECDSA keys, whether or not their address has code (EIP-7702).
///
/// The domain is built here because OpenZeppelin's `EIP712` needs the Cancun EVM, which Hardhat does not target by
/// default.
///
/// WARNING: the owner chooses the relayers, so it can approve anything. Make it a multisig or a timelock.
contract TwoFactorAuthentication is ITwoFactorAuthentication, ITwoFactorEscapes, IERC5267, Ownable2Step {
    using ApprovalProof for bytes;

    struct Recovery {
        address wallet;
        // Part of every escape's id, so that a new epoch voids them all at once, however many a thief has announced.
        uint96 epoch;
    }

    /// @inheritdoc ITwoFactorEscapes
    uint256 public constant ESCAPE_DELAY = 14 days;

    /// @inheritdoc ITwoFactorEscapes
    uint256 public constant ESCAPE_WINDOW = 7 days;

    string private constant NAME = "TwoFactorAuthentication";
    string private constant VERSION = "1";
    bytes32 private constant DOMAIN_TYPEHASH = keccak256(
        "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
    );
    bytes32 private constant APPROVAL_TYPEHASH = keccak256(
        "Approval(address primaryWallet,address caller,address target,uint256 value,bytes data,uint64 nonce,uint48 deadline)"
    );

    uint256 private immutable DEPLOYED_CHAIN_ID = block.chainid;
    address private immutable DEPLOYED_ADDRESS = address(this);
    bytes32 private immutable DEPLOYED_DOMAIN_SEPARATOR = _buildDomainSeparator();

    mapping(address relayer => bool) private _trusted;
    mapping(address primaryWallet => Recovery) private _recoveries;

    /// @dev One bitmap for all wallets. Relayers hand out consecutive nonces, so 256 approvals share a word.
    mapping(uint256 word => uint256 bits) private _usedNonces;

    mapping(bytes32 escapeId => uint256 readyAt) private _escapes;

    /// @notice Sets the owner and the first relayers.
    /// @param initialOwner Who may add and remove relayers.
    /// @param relayers The signers to trust from the start.
    constructor(address initialOwner, address[] memory relayers) Ownable(initialOwner) {
        for (uint256 i = 0; i < relayers.length; ++i) {
            _addRelayer(relayers[i]);
        }
    }

    /// @inheritdoc ITwoFactorAuthentication
    function verifySignature(
        address primaryWallet,
        address caller,
        uint256 value,
        bytes32 callHash,
        bytes calldata proof
    ) external returns (bool) {
        if (proof.length == 0) _spendEscape(primaryWallet, caller, value, callHash);
        else _spendApproval(primaryWallet, caller, msg.sender, value, callHash, proof);
        return true;
    }

    /// @inheritdoc ITwoFactorAuthentication
    function setRelayer(address relayer) external onlyOwner {
        _addRelayer(relayer);
    }

    /// @inheritdoc ITwoFactorAuthentication
    function removeRelayer(address relayer) external onlyOwner {
        // A mistyped address must not look like a revoked key.
        if (!_trusted[relayer]) revert TwoFactorUnknownRelayer(relayer);
        delete _trusted[relayer];
        emit RelayerRemoved(relayer);
    }

    /// @inheritdoc ITwoFactorAuthentication
    function setRecoveryWallet(address recoveryWallet) external {
        // Checked before the approval, so that a client learns of a hopeless call before it asks for a code.
        if (recoveryWallet == address(0) || recoveryWallet == msg.sender) {
            revert TwoFactorInvalidRecoveryWallet(recoveryWallet);
        }
        address current = _recoveries[msg.sender].wallet;
        if (current != address(0)) revert TwoFactorRecoveryWalletAlreadySet(current);

        _spendSendersApproval();
        _recoveries[msg.sender].wallet = recoveryWallet;
        emit RecoveryWalletSet(msg.sender, recoveryWallet);
    }

    /// @inheritdoc ITwoFactorEscapes
    function removeRecoveryWallet() external {
        Recovery memory current = _recoveries[msg.sender];
        if (current.wallet == address(0)) revert TwoFactorNoRecoveryWallet(msg.sender);

        _spendSendersApproval();
        _recoveries[msg.sender] = Recovery({wallet: address(0), epoch: current.epoch + 1});
        emit RecoveryWalletRemoved(msg.sender, current.wallet);
    }

    /// @inheritdoc ITwoFactorEscapes
    function announceEscape(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes calldata call
    ) external {
        if (msg.sender != _recoveries[primaryWallet].wallet) {
            revert TwoFactorNotRecoveryWallet(primaryWallet, msg.sender);
        }
        // Refused now, so that nobody waits out the delay in vain.
        if (target == address(this)) revert TwoFactorInvalidEscapeTarget(target);

        bytes32 escapeId = _escapeId(primaryWallet, caller, target, value, keccak256(call));
        // Restarting the delay would let a thief with the recovery wallet put the owner's escape off for ever.
        if (_pendingReadyAt(escapeId) != 0) return;

        uint256 readyAt = block.timestamp + ESCAPE_DELAY;
        _escapes[escapeId] = readyAt;
        emit EscapeAnnounced(primaryWallet, escapeId, caller, target, value, call, readyAt);
    }

    /// @inheritdoc ITwoFactorEscapes
    function escapeReadyAt(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes32 callHash
    ) external view returns (uint256) {
        return _pendingReadyAt(_escapeId(primaryWallet, caller, target, value, callHash));
    }

    /// @inheritdoc ITwoFactorAuthentication
    function isNonceUsed(uint64 nonce) external view returns (bool) {
        (uint256 word, uint256 bit) = _locate(nonce);
        return _usedNonces[word] & bit != 0;
    }

    /// @inheritdoc ITwoFactorAuthentication
    function isTrustedRelayer(address relayer) external view returns (bool) {
        return _trusted[relayer];
    }

    /// @inheritdoc ITwoFactorAuthentication
    function getRecoveryWallet(address primaryWallet) external view returns (address) {
        return _recoveries[primaryWallet].wallet;
    }

    /// @inheritdoc IERC5267
    function eip712Domain()
        external
        view
        returns (
            bytes1 fields,
            string memory name,
            string memory version,
            uint256 chainId,
            address verifyingContract,
            bytes32 salt,
            uint256[] memory extensions
        )
    {
        // 0x0f: the domain has the first four fields, and no salt.
        return (0x0f, NAME, VERSION, block.chainid, address(this), 0, new uint256[](0));
    }

    function _addRelayer(address relayer) private {
        // An invalid signature recovers to the zero address, which therefore must never be trusted.
        if (relayer == address(0)) revert TwoFactorInvalidRelayer(relayer);
        _trusted[relayer] = true;
        emit RelayerAdded(relayer);
    }

    /// @dev What `only2FA(msg.sender)` is to other contracts, except that no escape passes.
    function _spendSendersApproval() private {
        (bytes calldata call, bytes calldata proof) = ApprovalTrailer.split(msg.data);
        _spendApproval(msg.sender, msg.sender, address(this), 0, keccak256(call), proof);
    }

    function _spendApproval(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes32 callHash,
        bytes calldata proof
    ) private {
        (uint64 nonce, uint48 deadline) = proof.nonceAndDeadline();
        if (block.timestamp > deadline) revert TwoFactorApprovalExpired(deadline);

        bytes32 approvalHash = keccak256(
            abi.encode(APPROVAL_TYPEHASH, primaryWallet, caller, target, value, callHash, nonce, deadline)
        );
        address signer = proof.signer(_domainSeparator(), approvalHash);
        if (!_trusted[signer]) revert TwoFactorUntrustedSigner(signer);

        _useNonce(nonce);
        emit ApprovalUsed(primaryWallet, nonce);
    }

    function _useNonce(uint64 nonce) private {
        (uint256 word, uint256 bit) = _locate(nonce);
        uint256 bits = _usedNonces[word];
        if (bits & bit != 0) revert TwoFactorApprovalUsed(nonce);
        _usedNonces[word] = bits | bit;
    }

    /// @dev The target is the sender, so only the contract that an escape names can spend it.
    function _spendEscape(address primaryWallet, address caller, uint256 value, bytes32 callHash) private {
        bytes32 escapeId = _escapeId(primaryWallet, caller, msg.sender, value, callHash);
        uint256 readyAt = _escapes[escapeId];
        if (readyAt == 0) revert TwoFactorApprovalMalformed();
        if (block.timestamp < readyAt) revert TwoFactorEscapeNotReady(readyAt);
        if (_pendingReadyAt(escapeId) == 0) revert TwoFactorEscapeLapsed(readyAt + ESCAPE_WINDOW);

        delete _escapes[escapeId];
        emit EscapeUsed(primaryWallet, escapeId);
    }

    /// @dev Zero unless the escape is waiting or ready.
    function _pendingReadyAt(bytes32 escapeId) private view returns (uint256) {
        uint256 readyAt = _escapes[escapeId];
        return block.timestamp < readyAt + ESCAPE_WINDOW ? readyAt : 0;
    }

    function _escapeId(
        address primaryWallet,
        address caller,
        address target,
        uint256 value,
        bytes32 callHash
    ) private view returns (bytes32) {
        return keccak256(abi.encode(primaryWallet, _recoveries[primaryWallet].epoch, caller, target, value, callHash));
    }

    /// @dev The cached value holds until the chain forks to a new id, or this code runs at another address.
    function _domainSeparator() private view returns (bytes32) {
        if (block.chainid == DEPLOYED_CHAIN_ID && address(this) == DEPLOYED_ADDRESS) return DEPLOYED_DOMAIN_SEPARATOR;
        return _buildDomainSeparator();
    }

    function _buildDomainSeparator() private view returns (bytes32) {
        return
            keccak256(
                abi.encode(
                    DOMAIN_TYPEHASH,
                    keccak256(bytes(NAME)),
                    keccak256(bytes(VERSION)),
                    block.chainid,
                    address(this)
                )
            );
    }

    function _locate(uint64 nonce) private pure returns (uint256 word, uint256 bit) {
        return (nonce >> 8, uint256(1) << (nonce & 0xff));
    }
}
