import type { Response } from "express";
import { MINUTE } from "../common/clock";

const STALLED = 2 * MINUTE;

/**
 * Sends each chunk as it comes, and asks for the next only while the client keeps reading. So a client that hangs up
 * stops the work between two chunks.
 */
export async function sendStream(res: Response, type: string, chunks: AsyncIterable<string>): Promise<void> {
  // The header asks nginx not to hold the chunks back.
  res.status(200).type(type).set("X-Accel-Buffering", "no").flushHeaders();
  for await (const chunk of chunks) {
    if (!res.destroyed && !res.write(chunk)) await drained(res);
    if (res.destroyed) return;
  }
  res.end();
}

function drained(res: Response): Promise<void> {
  return new Promise((resolve) => {
    const giveUp = setTimeout(() => res.destroy(), STALLED);
    const done = (): void => {
      clearTimeout(giveUp);
      res.off("drain", done).off("close", done);
      resolve();
    };
    res.on("drain", done).on("close", done);
  });
}

export function jsonLines(items: object[]): string {
  return items.map((item) => `${JSON.stringify(item)}\n`).join("");
}
