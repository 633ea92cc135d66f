// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {ITwoFactorAuthentication} from "../interfaces/ITwoFactorAuthentication.sol";
import {ITwoFactorBase} from "../interfaces/ITwoFactorBase.sol";
import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";
import {ApprovalProof} from "../libraries/ApprovalProof.sol";
import {ApprovalTrailer} from "../libraries/ApprovalTrailer.sol";

/// @dev The libraries, run in the worst state that Solidity allows: dirty free memory and dirty upper bits.
contract AssemblyTwin {
    function spend(address authenticator, uint256 wallet, uint256 sender, bytes calldata data) external payable {
        address dirtyWallet;
        address dirtySender;
        assembly ("memory-safe") {
            dirtyWallet := wallet
            dirtySender := sender
        }
        _soilMemory();
        ApprovalTrailer.spend(authenticator, dirtyWallet, dirtySender, data);
    }

    function split(bytes calldata data) external pure returns (bytes calldata call, bytes calldata proof) {
        return ApprovalTrailer.split(data);
    }

    function read(
        bytes calldata proof,
        bytes32 domainSeparator,
        bytes32 structHash
    ) external pure returns (uint64 nonce, uint48 deadline, address signer) {
        _soilMemory();
        (nonce, deadline) = ApprovalProof.nonceAndDeadline(proof);
        signer = ApprovalProof.signer(proof, domainSeparator, structHash);
    }

    function _soilMemory() private pure {
        assembly ("memory-safe") {
            mstore(0, 1) // What an authenticator's "true" would leave there.
            codecopy(mload(0x40), 0, 0x400)
        }
    }
}

/// @dev What the libraries mean, without assembly.
contract PlainTwin {
    function spend(address authenticator, uint256 wallet, uint256 sender, bytes calldata data) external payable {
        (bytes calldata call, bytes calldata proof) = split(data);
        bool confirmed = ITwoFactorAuthentication(authenticator).verifySignature(
            address(uint160(wallet)),
            address(uint160(sender)),
            msg.value,
            keccak256(call),
            proof
        );
        if (!confirmed) revert ITwoFactorBase.TwoFactorInvalidAuthenticator(authenticator);
    }

    function read(
        bytes calldata proof,
        bytes32 domainSeparator,
        bytes32 structHash
    ) external pure returns (uint64 nonce, uint48 deadline, address signer) {
        if (proof.length != 78) revert ITwoFactorErrors.TwoFactorApprovalMalformed();
        nonce = uint64(bytes8(proof[64:72]));
        deadline = uint48(bytes6(proof[72:]));
        bytes32 digest = keccak256(abi.encodePacked(hex"1901", domainSeparator, structHash));
        (signer, , ) = ECDSA.tryRecover(digest, bytes32(proof[:32]), bytes32(proof[32:64]));
    }

    function split(bytes calldata data) public pure returns (bytes calldata call, bytes calldata proof) {
        if (data.length < 6 || bytes4(data[data.length - 4:]) != "2FA1") {
            revert ITwoFactorErrors.TwoFactorApprovalMissing();
        }
        uint256 proofEnd = data.length - 6;
        uint256 proofLength = uint16(bytes2(data[proofEnd:]));
        if (proofLength > proofEnd) revert ITwoFactorErrors.TwoFactorApprovalMalformed();
        return (data[:proofEnd - proofLength], data[proofEnd - proofLength:proofEnd]);
    }
}
