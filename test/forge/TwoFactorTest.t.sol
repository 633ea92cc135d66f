// SPDX-License-Identifier: MIT
pragma solidity ^0.8.24;

import {ITwoFactorErrors} from "../../contracts/interfaces/ITwoFactorErrors.sol";
import {TwoFactorTest} from "../../contracts/testing/TwoFactorTest.sol";
import {TwoFactorBase} from "../../contracts/TwoFactorBase.sol";
import {ForgeTest} from "./ForgeTest.sol";

contract Tally is TwoFactorBase {
    mapping(address wallet => uint256) public total;

    error Zero();

    constructor(address authenticator) TwoFactorBase(authenticator) {}

    function add(address wallet, uint256 amount) external payable only2FA(wallet) returns (address, uint256) {
        if (amount == 0) revert Zero();
        total[wallet] += amount;
        return (msg.sender, msg.value);
    }
}

contract WithoutAuthenticator is TwoFactorTest {
    function approve() external {
        approved(address(1), address(2), "");
    }
}

contract TwoFactorTestTest is ForgeTest, TwoFactorTest {
    address private constant ALICE = address(0xa11ce);
    address private constant BOB = address(0xb0b);

    Tally private tally;

    function setUp() public {
        tally = new Tally(deployTwoFactor());
    }

    function test_callsAsTheWalletAndReturnsTheResult(uint128 amount, uint64 value) public {
        vm.deal(ALICE, value);
        bytes memory result = callApproved(ALICE, address(tally), value, _add(uint256(amount) + 1));
        (address sender, uint256 sent) = abi.decode(result, (address, uint256));
        require(sender == ALICE && sent == value && ALICE.balance == 0, "not sent by the wallet");
        vm.assertEq(tally.total(ALICE), uint256(amount) + 1, "total");
    }

    function test_passesARevertOn() public {
        vm.expectRevert(abi.encodeWithSelector(Tally.Zero.selector));
        this.addNothing();
    }

    function test_leavesExpectRevertToTheCall() public {
        vm.expectRevert(abi.encodeWithSelector(Tally.Zero.selector));
        addNothing();
    }

    function test_approvesInAnyOrderAndOnce() public {
        bytes memory first = approved(ALICE, address(tally), _add(1));
        bytes memory second = approved(ALICE, address(tally), _add(1));
        vm.warp(block.timestamp + 365 days);
        require(_send(ALICE, second) == 0 && _send(ALICE, first) == 0, "refused");
        require(_send(ALICE, first) == ITwoFactorErrors.TwoFactorApprovalUsed.selector, "passed twice");
    }

    function test_approvesForTheNamedCallerOnly() public {
        bytes memory data = approved(ALICE, BOB, address(tally), 0, _add(1));
        require(_send(ALICE, data) == ITwoFactorErrors.TwoFactorUntrustedSigner.selector, "passed for another");
        require(_send(BOB, data) == 0, "refused");
    }

    function test_followsTheChainId() public {
        vm.chainId(10);
        callApproved(ALICE, address(tally), _add(3));
        vm.assertEq(tally.total(ALICE), 3, "total");
    }

    function test_saysWhenThereIsNoAuthenticator() public {
        WithoutAuthenticator other = new WithoutAuthenticator();
        vm.expectRevert(abi.encodeWithSelector(TwoFactorNotDeployed.selector));
        other.approve();
    }

    function addNothing() public {
        callApproved(ALICE, address(tally), _add(0));
    }

    function _add(uint256 amount) private pure returns (bytes memory) {
        return abi.encodeCall(Tally.add, (ALICE, amount));
    }

    /// @dev The selector of the error, or zero.
    function _send(address sender, bytes memory data) private returns (bytes4) {
        vm.prank(sender);
        (bool success, bytes memory result) = address(tally).call(data);
        return success ? bytes4(0) : bytes4(result);
    }
}
