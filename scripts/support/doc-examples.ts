import { readFileSync } from "node:fs";
import { join } from "node:path";

export interface CodeBlock {
  language: string;
  title: string | undefined;
  code: string;
}

/** The code blocks of a page in docs/, in order. */
export function codeBlocks(page: string): CodeBlock[] {
  const text = readFileSync(join(__dirname, "../../docs", page), "utf8");
  const blocks = text.matchAll(/^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$/gms);
  return [...blocks].map(([, language = "", title, code = ""]) => ({ language, title, code }));
}

/** The code blocks that carry a `title="…"`, by title. Tests run these as they are printed. */
export function docExamples(page: string): Map<string, string> {
  return new Map(codeBlocks(page).flatMap(({ title, code }) => (title ? [[title, code] as const] : [])));
}
