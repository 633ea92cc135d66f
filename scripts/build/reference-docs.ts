// Writes the tables of settings and routes in docs/ from the schemas that define them. A test keeps them current.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";
import { z } from "zod";
import { nativeRoutes } from "../../relayer/http/native/routes";
import { settingsSchema } from "../../relayer/settings/settings";

type Schema = z.core.JSONSchema.JSONSchema;
type Row = string[];

/** Sections that a page of their own explains. */
const EXPLAINED_ELSEWHERE: Record<string, string> = {
  "services.mfa.sms": "Request templates for SMS: see [delivery](../operators/delivery.md)",
  "services.mfa.voice": "The same for voice calls",
  "custom.systemStreams": "Account fields and other streams: see [Pryv](../dialects/pryv.md)",
};

function settingRows(schema: Schema, path: string): Row[] {
  const elsewhere = EXPLAINED_ELSEWHERE[path];
  if (elsewhere) return [[`\`${path}\``, "", elsewhere]];
  const items = schema.items as Schema | undefined;
  if (items?.properties) return settingRows(items, `${path}[]`);
  if (schema.properties) {
    return Object.entries(schema.properties).flatMap(([key, inner]) =>
      settingRows(inner as Schema, path ? `${path}.${key}` : key),
    );
  }
  if (!schema.description) throw new Error(`The setting ${path} has no description`);
  const preset = schema.default === undefined || schema.default === "" ? "" : `\`${JSON.stringify(schema.default)}\``;
  return [[`\`${path}\``, preset, schema.description.replace(/\.$/, "")]];
}

function table(header: Row, rows: Row[]): string {
  const line = (cells: Row): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [header, header.map(() => "---"), ...rows].map(line).join("\n");
}

function tables(): Record<string, string> {
  const settings = settingRows(z.toJSONSchema(settingsSchema, { io: "input", unrepresentable: "any" }), "");
  const isLimit = ([name = ""]: Row): boolean => name.startsWith("`limits.");
  const routes = nativeRoutes
    .filter(({ path }) => !path.startsWith("/manage/"))
    .map(({ method, path, access, summary }) => {
      const route = `${method.toUpperCase()} /v1${path.replace(/:(\w+)/g, "{$1}")}`;
      return `- \`${route}\`${access === "public" ? " (public)" : ""}: ${summary}`;
    });
  return {
    settings: table(
      ["Setting", "Default", "Meaning"],
      settings.filter((row) => !isLimit(row)),
    ),
    limits: table(["Setting", "Default", "Bounds"], settings.filter(isLimit)),
    routes: routes.join("\n"),
  };
}

/** Each page as it is and as it should be. A table goes between `<!-- generated: NAME -->` and `<!-- end -->`. */
export async function referencePages(): Promise<{ file: string; current: string; wanted: string }[]> {
  const generated = tables();
  const pages = ["reference/api.md", "reference/settings.md"].map(async (page) => {
    const file = join(__dirname, "../../docs", page);
    const current = readFileSync(file, "utf8");
    const text = current.replace(
      /(<!-- generated: (\w+) -->).*?(<!-- end -->)/gs,
      (_all, start: string, name: string, end: string) => [start, generated[name], end].join("\n\n"),
    );
    return { file, current, wanted: await format(text, { ...(await resolveConfig(file)), filepath: file }) };
  });
  return Promise.all(pages);
}

if (require.main === module) {
  void referencePages().then((pages) => pages.forEach(({ file, wanted }) => writeFileSync(file, wanted)));
}
