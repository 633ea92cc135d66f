import { getAddress } from "ethers";
import type { Chain } from "../../../chain/chain";
import type { TokenClaims } from "../../../chain/tokens";
import { namesOf } from "./chain-names";
import { formatAmount } from "./decode-call";

/** What is known of a token, by its address in lower case. */
export type ClaimsOf = (address: string) => TokenClaims | undefined;

/** Plain ASCII without spaces, which can neither reorder a sentence, nor add to it, nor pass for more digits. */
const PLAIN_SYMBOL = /^[1-9$]?(?![eE][\d+-])[A-Za-z][\w.+-]{0,14}$/;
const MAX_DECIMALS = 36n;

/** A token as it may be shown: its symbol never comes without its address. */
export class Token {
  /** Undefined if the contract claims to be both or neither. */
  readonly kind: "fungible" | "nft" | undefined;
  /** It has a symbol that is withheld, because it is not plain or passes for another's. */
  readonly doubtful: boolean;
  private readonly symbol: string | undefined;
  private readonly decimals: number | undefined;
  private readonly address: string;

  constructor(chain: Chain, address: string, claimsOf: ClaimsOf) {
    const listed = chain.contracts.get(address.toLowerCase())?.token;
    const { symbol, decimals, isErc721 = false } = (listed ? undefined : claimsOf(address.toLowerCase())) ?? {};
    const isFungible = listed !== undefined || decimals !== undefined;
    this.address = getAddress(address);
    this.kind = isFungible === isErc721 ? undefined : isFungible ? "fungible" : "nft";
    this.doubtful = symbol !== undefined && (!PLAIN_SYMBOL.test(symbol) || imitates(chain, symbol));
    this.symbol = listed?.symbol ?? (this.doubtful ? undefined : symbol);
    this.decimals = decimals !== undefined && decimals <= MAX_DECIMALS ? Number(decimals) : listed?.decimals;
  }

  get name(): string {
    return this.symbol ? `${this.symbol} (${this.address})` : `token ${this.address}`;
  }

  amount(value: bigint): string {
    const { decimals, symbol = "tokens" } = this;
    if (decimals === undefined) return `${value} base units of ${this.name}`;
    return `${formatAmount(value, { decimals, symbol })} (${this.address})`;
  }

  /** One of an ERC-721 collection or, with `count`, some of an ERC-1155 one. */
  item(id: bigint, count?: bigint): string {
    return `${count === undefined ? "" : `${count} × `}item #${id} of ${this.name}`;
  }

  /** For the two functions that ERC-20 and ERC-721 share. */
  amountOrItem(value: bigint): string {
    if (this.kind) return this.kind === "nft" ? this.item(value) : this.amount(value);
    return `either ${value} base units or ${this.item(value)}`;
  }
}

/** Whether it looks like the chain's coin, or like a token that the operator has listed. */
function imitates({ settings, contracts }: Chain, symbol: string): boolean {
  const listed = [...contracts.values()].flatMap(({ token }) => token?.symbol ?? []);
  return [namesOf(settings).currency, ...listed].some((genuine) => shapeOf(genuine) === shapeOf(symbol));
}

/** The same for symbols that differ only in case, punctuation and characters that look alike. */
function shapeOf(symbol: string): string {
  const twins: Record<string, string> = { 0: "o", 1: "l", i: "l", 5: "s", 8: "b", rn: "m", vv: "w" };
  return symbol.toLowerCase().replace(/rn|vv|[i0158._+$-]/g, (twin) => twins[twin] ?? "");
}

export function inCoin({ settings }: Chain, value: bigint): string {
  return formatAmount(value, { decimals: 18, symbol: namesOf(settings).currency });
}
