import { inform } from "./output";

const WIDTH = 30;
const CLEAR_LINE = "\r\x1b[K";

/** On a terminal it redraws one line. In a log it writes a line for each tenth. */
export class ProgressBar {
  private done = 0;
  private shownStep = -1;
  private readonly live = process.stderr.isTTY;

  constructor(private readonly total: number) {}

  advance(count: number): void {
    this.done += count;
    const share = this.done / this.total;
    const step = Math.floor(share * (this.live ? 100 : 10));
    if (step === this.shownStep) return;
    this.shownStep = step;
    const filled = "#".repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, "-");
    const bar = `[${filled}] ${Math.floor(share * 100)}% ${this.done}/${this.total}`;
    if (this.live) process.stderr.write(CLEAR_LINE + bar + (share === 1 ? "\n" : ""));
    else inform(bar);
  }

  /** Writes a line above the bar. */
  note(message: string): void {
    inform(this.live ? CLEAR_LINE + message : message);
    if (this.live) this.shownStep = -1;
  }
}
