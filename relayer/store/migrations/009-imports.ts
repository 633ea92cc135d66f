import { ddl } from "./schema";

export const createImports = ddl(``);
