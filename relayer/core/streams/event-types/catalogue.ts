import type { ErrorObject, ValidateFunction } from "ajv";
import Ajv from "ajv-draft-04";
import addFormats from "ajv-formats";

import { messageOf, SetupError } from "../../../common/errors";

/** An event type's JSON Schema (draft 4), and the file it came from. */
export interface TypeDefinition {
  type: string;
  schema: unknown;
  source: string;
}

/** The keywords whose work can grow faster than the content does. */
const COSTLY_KEYWORD = /"(pattern|patternProperties|format|uniqueItems|\$ref)":/;

/** Decides whether content suits its event type. */
export class Catalogue {
  /** Types whose schema has a slip. The keyword at fault is ignored, and the rest of the schema applies. */
  readonly malformed: string[] = [];
  readonly warnings: string[] = [];
  private readonly validators = new Map<string, ValidateFunction>();
  private readonly costly = new Set<ValidateFunction | undefined>();

  /** @throws SetupError naming every type whose schema cannot be used. */
  constructor(definitions: TypeDefinition[]) {
    const ajv = new Ajv({
      strict: false, // published catalogues carry keywords of their own, such as `attachmentRequired`
      logger: false,
      addUsedSchema: false,
      ownProperties: true,
      unicodeRegExp: false,
      validateSchema: false,
      verbose: true,
    });
    addFormats(ajv);

    const mistakes: string[] = [];
    for (const { type, schema, source } of definitions) {
      try {
        const { validate, ignored } = compile(ajv, schema);
        this.validators.set(type, validate);
        if (COSTLY_KEYWORD.test(JSON.stringify(schema))) this.costly.add(validate);
        if (ignored.length === 0) continue;
        this.malformed.push(type);
        this.warnings.push(`${source}: ${type} has a malformed schema; ignoring ${ignored.join(", ")}`);
      } catch (error) {
        mistakes.push(`${source}: ${type} has an invalid schema: ${messageOf(error)}`);
      }
    }
    if (mistakes.length > 0) throw new SetupError(mistakes.join("\n"));
  }

  get size(): number {
    return this.validators.size;
  }

  knows(type: string): boolean {
    return this.validatorOf(type) !== undefined;
  }

  /** Whether a user's content could make {@link faultIn} take long. */
  mayBeSlow(type: string): boolean {
    return this.costly.has(this.validatorOf(type));
  }

  /** What is wrong with the content, if anything. Content of an unknown type passes; absent content is `null`. */
  faultIn(type: string, content: unknown): string | undefined {
    const validate = this.validatorOf(type);
    if (!validate || validate(content ?? null)) return undefined;
    return explain("content", validate.errors);
  }

  /** A format named `*` stands for every format of its class. */
  private validatorOf(type: string): ValidateFunction | undefined {
    return this.validators.get(type) ?? this.validators.get(type.replace(/\/.*/, "/*"));
  }
}

function compile(ajv: Ajv, original: unknown): { validate: ValidateFunction; ignored: string[] } {
  if (typeof original !== "object" || original === null || Array.isArray(original)) {
    throw new Error("it must be an object");
  }
  // Ajv's own `$async` would turn each verdict into a promise, which reads as a pass.
  const schema = { ...structuredClone(original), $async: false };
  const ignored: string[] = [];
  while (!ajv.validateSchema(schema)) {
    const slip = ajv.errors?.find(isSlip);
    if (!slip) throw new Error(explain("schema", ajv.errors));
    remove(schema, slip.instancePath);
    ignored.push(slip.instancePath);
  }
  return { validate: ajv.compile(schema), ignored };
}

/** The slips in Pryv's published catalogue: a quoted boolean, and a `required` list that is empty or misplaced. */
function isSlip({ instancePath, data }: ErrorObject): boolean {
  if (/\/additional(Properties|Items)$/.test(instancePath)) return data === "true" || data === "false";
  if (!Array.isArray(data)) return false;
  return instancePath.endsWith("/properties/required") || (instancePath.endsWith("/required") && data.length === 0);
}

/** Deletes the member that a JSON Pointer (RFC 6901) names. */
function remove(document: object, pointer: string): void {
  const keys = pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const last = keys.pop() as string;
  const parent = keys.reduce((node, key) => Reflect.get(node, key) as object, document);
  Reflect.deleteProperty(parent, last);
}

function explain(subject: string, errors: ErrorObject[] | null | undefined): string {
  const [first] = errors ?? [];
  return `${subject}${first?.instancePath ?? ""} ${first?.message ?? "is not valid"}`;
}
