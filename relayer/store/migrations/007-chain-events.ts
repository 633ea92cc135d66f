import { ddl } from "./schema";

export const createChainEvents = ddl(`
  create table forgotten (wallet text primary key, cause text not null, at bigint not null);
`);
