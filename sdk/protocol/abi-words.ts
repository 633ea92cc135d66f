// The little ABI coding that Safes need, so that neither the portal nor a viem app has to load ethers for it.

/** An address, a `bytes32` or a number; or a `bytes`, whose hex is wrapped to tell it from those. */
export type Argument = string | number | bigint | { bytes: string };

const WORD = 64;

export function isHex(value: unknown): value is string {
  return typeof value === "string" && value.length % 2 === 0 && /^0x[\da-f]*$/i.test(value);
}

/** Without "0x". */
export function word(value: string | number | bigint): string {
  return BigInt(value).toString(16).padStart(WORD, "0");
}

export function byteLength(hex: string): number {
  return hex.length / 2 - 1;
}

/** In lower case. */
export function encodeCall(selector: string, ...args: Argument[]): string {
  let head = "";
  let tail = "";
  for (const arg of args) {
    if (typeof arg !== "object") {
      head += word(arg);
      continue;
    }
    head += word((args.length * WORD + tail.length) / 2);
    const digits = arg.bytes.slice(2).toLowerCase();
    tail += word(byteLength(arg.bytes)) + digits.padEnd(Math.ceil(digits.length / WORD) * WORD, "0");
  }
  return selector + head + tail;
}

/** Reads ABI words by their index. What lies beyond the end reads as zero or empty, as calldata does. */
export class Words {
  readonly #digits: string;

  /** `hex` is a function's result. For its arguments, use {@link Words.ofCall}. */
  constructor(hex: string) {
    this.#digits = hex.slice(2).toLowerCase();
  }

  static ofCall(data: string): Words {
    return new Words(`0x${data.slice(10)}`);
  }

  uint(index: number): bigint {
    return BigInt(`0x0${this.#digits.slice(index * WORD, (index + 1) * WORD)}`);
  }

  address(index: number): string {
    return `0x${word(this.uint(index)).slice(-40)}`;
  }

  bytes(index: number): string {
    const start = this.#follow(index);
    const from = (start + 1) * WORD;
    return `0x${this.#digits.slice(from, from + 2 * Number(this.uint(start)))}`;
  }

  addresses(index: number): string[] {
    const start = this.#follow(index);
    const length = Math.min(Number(this.uint(start)), this.#digits.length / WORD);
    return Array.from({ length }, (_, at) => this.address(start + 1 + at));
  }

  #follow(index: number): number {
    return Number(this.uint(index) / 32n);
  }
}
