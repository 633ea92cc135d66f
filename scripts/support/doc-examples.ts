import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The code blocks of a page in docs/ that carry a `title="…"`, by title. Tests run these as they are printed. */
export function docExamples(page: string): Map<string, string> {
  const text = readFileSync(join(__dirname, "../../docs", page), "utf8");
  const blocks = text.matchAll(/^```\w+ title="([^"]+)"\n(.*?)^```$/gms);
  return new Map([...blocks].map(([, title = "", code = ""]) => [title, code]));
}
