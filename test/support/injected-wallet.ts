import hre from "hardhat";
import { EventEmitter } from "node:events";

const { network } = hre;

/**
 * An injected wallet over Hardhat's chain. `handlers` answer in place of the node. Hardhat has no `wallet_sendCalls`,
 * so this sends a batch call by call.
 */
export class InjectedWallet extends EventEmitter {
  requests = [];
  batches = [];
  handlers = {
    eth_accounts: () => [this.account],
    eth_requestAccounts: () => [this.account],
    wallet_sendCalls: async ([batch]) => {
      this.batches.push(batch);
      const from = batch.from ?? this.account;
      for (const call of batch.calls) await network.provider.send("eth_sendTransaction", [{ ...call, from }]);
      return { id: "0x01" };
    },
  };

  constructor(account) {
    super();
    this.account = account;
  }

  async request(args) {
    this.requests.push(args);
    return this.handlers[args.method]?.(args.params) ?? network.provider.request(args);
  }

  /** The first parameter of each request with this method. */
  paramsOf(method) {
    return this.requests.filter((request) => request.method === method).map(({ params }) => params[0]);
  }
}
