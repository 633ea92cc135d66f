import { z } from "zod";

import type { Catalogue } from "./catalogue";
import { parseShape } from "./read-json";

const SUCCESS = /^success/i;
const FAILURE = /^fail/i;

const casesShape = z.array(
  z.object({
    type: z.string(),
    content: z.unknown().optional(),
    expected: z
      .string()
      .trim()
      .refine((word) => SUCCESS.test(word) || FAILURE.test(word), "must be success or failure"),
  }),
  "must be an array of {type, content, expected}",
);

const batchShape = z.array(
  z.object({ method: z.string(), params: z.unknown().optional() }),
  "must be an array of {method, params}",
);
const creationShape = z.object({ type: z.string(), content: z.unknown().optional() });

export type ValidationCase = z.output<typeof casesShape>[number];

export interface CaseResults {
  total: number;
  /** The cases that did not end as expected. */
  mismatches: { case: number; type: string; expected: string; problem: string }[];
  unknownTypes: string[];
}

export function runCases(catalogue: Catalogue, document: unknown, source: string): CaseResults {
  const cases = parseShape(casesShape, document, source);
  const mismatches = cases.flatMap(({ type, content, expected }, index) => {
    const fault = catalogue.faultIn(type, content);
    if (SUCCESS.test(expected) === (fault === undefined)) return [];
    return { case: index + 1, type, expected, problem: fault ?? "the content is accepted" };
  });
  const unknownTypes = [...new Set(cases.map(({ type }) => type))].filter((type) => !catalogue.knows(type));
  return { total: cases.length, mismatches, unknownTypes };
}

/** One case, expected to succeed, for each `events.create` in the body of a batch call. */
export function casesFromBatch(document: unknown, source: string): ValidationCase[] {
  return parseShape(batchShape, document, source).flatMap(({ method, params }, index) => {
    if (method !== "events.create") return [];
    return { ...parseShape(creationShape, params, `${source}: call ${index + 1}`), expected: "success" };
  });
}
