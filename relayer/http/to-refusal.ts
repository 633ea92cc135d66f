import { Refusal } from "../common/errors";

/** The fields that express and its body parsers put on their errors. */
interface HttpError {
  status?: number;
  type?: string;
  limit?: number;
}

/** Whatever was thrown, as something a face can present. A parser's own words may quote the body, so none is kept. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  const { status = 500, type, limit } = (error ?? {}) as HttpError;
  if (status === 413) {
    return new Refusal("too_large", `The request body is larger than ${limit ? `${limit} bytes` : "the limit"}.`);
  }
  if (type === "entity.parse.failed") {
    return new Refusal("invalid_request", "The request body is not valid JSON.", {
      field: "body",
      reason: "malformed",
    });
  }
  if (status >= 400 && status < 500) {
    const message = "The request's path, encoding or character set cannot be read.";
    return new Refusal("invalid_request", message, { reason: "malformed" });
  }
  return new Refusal("internal_error", "Something went wrong in the relayer. Its log has the details.", {
    cause: error,
  });
}
