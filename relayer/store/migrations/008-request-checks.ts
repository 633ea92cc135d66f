import { ddl } from "./schema";

export const createRequestChecks = ddl(``);
