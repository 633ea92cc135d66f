// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorAuthentication} from "../interfaces/ITwoFactorAuthentication.sol";
import {ITwoFactorBase} from "../interfaces/ITwoFactorBase.sol";
import {ITwoFactorErrors} from "../interfaces/ITwoFactorErrors.sol";

/// @title The framing of approved calldata
/// @dev `calldata = call | proof | proofLength (uint16) | "2FA1"`. What a proof holds is the authenticator's business.
library ApprovalTrailer {
    bytes4 private constant MARKER = "2FA1";

    /// @dev The length field and the marker.
    uint256 private constant FOOTER_SIZE = 6;

    /// @dev Has `authenticator` spend the approval at the end of `data`. Reverts unless it answers true.
    function spend(address authenticator, address primaryWallet, address caller, bytes calldata data) internal {
        (bytes calldata call, bytes calldata proof) = split(data);
        if (
            !ITwoFactorAuthentication(authenticator).verifySignature(
                primaryWallet,
                caller,
                msg.value,
                keccak256(call),
                proof
            )
        ) {
            revert ITwoFactorBase.TwoFactorInvalidAuthenticator(authenticator);
        }
    }

    /// @dev Splits approved calldata into the call and its proof. Reverts if there is no well-formed trailer.
    function split(bytes calldata data) internal pure returns (bytes calldata call, bytes calldata proof) {
        if (data.length < FOOTER_SIZE) revert ITwoFactorErrors.TwoFactorApprovalMissing();
        // Each subtraction follows the comparison that makes it safe.
        unchecked {
            uint256 proofEnd = data.length - FOOTER_SIZE;
            bytes6 footer = bytes6(data[proofEnd:]);
            if (bytes4(footer << 16) != MARKER) revert ITwoFactorErrors.TwoFactorApprovalMissing();

            uint256 proofLength = uint16(bytes2(footer));
            if (proofLength > proofEnd) revert ITwoFactorErrors.TwoFactorApprovalMalformed();
            uint256 callEnd = proofEnd - proofLength;
            return (data[:callEnd], data[callEnd:proofEnd]);
        }
    }
}
