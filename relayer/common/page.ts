import { z } from "zod";
import { Refusal } from "./errors";
import { decimalId } from "./fields";

const DEFAULT_SIZE = 50;

/** Paging through rows whose ids count up, newest first. */
export const pageQuery = z.object({
  limit: decimalId.optional().describe(`Items in the page; ${DEFAULT_SIZE} by default`),
  before: decimalId.optional().describe("The `next` of the page before"),
});
export type PageRequest = z.output<typeof pageQuery>;

export interface Page<Item> {
  items: Item[];
  /** Null on the last page. */
  next: string | null;
}

export function pageSize({ limit }: { limit?: number }, max: number): number {
  if (limit === undefined || limit <= max) return limit ?? Math.min(DEFAULT_SIZE, max);
  throw new Refusal("invalid_request", `limit: must be at most ${max} (limits.pageSize)`, { field: "limit" });
}

/** `rows` were read with a limit of one more than `size`, to learn whether a page follows. */
export function pageOf<Item extends { id: number | string }>(rows: Item[], size: number): Page<Item> {
  const items = rows.slice(0, size);
  return { items, next: rows.length > size ? String(items.at(-1)?.id) : null };
}
