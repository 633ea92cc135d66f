import { ddl } from "./schema";

export const createChainEvents = ddl(``);
