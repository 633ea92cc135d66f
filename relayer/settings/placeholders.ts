export type Environment = Record<string, string | undefined>;

/** `${NAME}`, and the shell's `:-`, `-`, `:?` and `?` after the name. */
const PLACEHOLDER = /\$\{([A-Za-z_]\w*)(?:(:?)([-?])([^${}]*))?\}/g;
/** A provider's template may hold `${{ amount }}`. */
const LEFT_OPEN = { inTemplate: /\$\{(?!\{)/, elsewhere: /\$\{/ };
/** The whole of a value, as shells, Windows, Ruby and Helm write a placeholder, or a manual does. */
const OTHER_TOOLS = /^(\$[A-Z_][A-Z\d_]*|\$env:\w+|\$\(.+\)|%[A-Za-z_]\w+%|#\{.+\}|<%.+%>)$/;
const OTHER_TOOLS_OUTSIDE_TEMPLATES = /^(\{\{.+\}\}|<[\w -]+>)$/;
/** `Bearer $API_TOKEN`, or the password in a URL. A dollar inside a word belongs to the word. */
const BARE_VARIABLE = /(?<=^|[\s:=/])\$([A-Za-z_]\w*)(?=$|[\s@/:&])/g;

const MEND = "Write ${NAME} or ${NAME:-default}. Text that only looks like one can come from a variable.";

export class PlaceholderError extends Error {}

/** Expands once, so a variable's value is never searched for placeholders. No message quotes the text. */
export function expandPlaceholders(text: string, environment: Environment, isTemplate: boolean): string {
  if (holdsForeignPlaceholder(text.replace(PLACEHOLDER, "$4").trim(), environment, isTemplate)) {
    throw new PlaceholderError(`holds a placeholder that is not understood. ${MEND}`);
  }
  return text.replace(PLACEHOLDER, (_all, name: string, colon?: string, operator?: string, fallback: string = "") => {
    const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (value !== undefined && !(colon && value === "")) return value;
    if (operator === "-") return fallback;
    throw new PlaceholderError(`the environment variable ${name} is ${value === undefined ? "not set" : "empty"}.`);
  });
}

function holdsForeignPlaceholder(text: string, environment: Environment, isTemplate: boolean): boolean {
  if (LEFT_OPEN[isTemplate ? "inTemplate" : "elsewhere"].test(text) || OTHER_TOOLS.test(text)) return true;
  if (!isTemplate && OTHER_TOOLS_OUTSIDE_TEMPLATES.test(text)) return true;
  return [...text.matchAll(BARE_VARIABLE)].some(
    ([, name = ""]) => Object.hasOwn(environment, name) || /^[A-Z]+(_[A-Z\d]+)+$/.test(name),
  );
}
