import { ddl } from "./schema";

export const createOwner = ddl(``);
