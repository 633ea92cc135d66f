import { sql } from "kysely";
import type { Db } from "./tables";

/** Says of a SQLite file that it is not the live store: it is a backup, or what a move left behind. */
export interface FileMark {
  kind: "backup" | "moved";
  /** Up to when its data are complete. */
  at: number;
}

export async function readFileMark(db: Db): Promise<FileMark | undefined> {
  const { rows } = await sql`select 1 from sqlite_schema where name = 'fileMark'`.execute(db);
  return rows.length > 0 ? (await sql<FileMark>`select kind, at from "fileMark"`.execute(db)).rows[0] : undefined;
}

/** A file that has a mark keeps its time, since its data have become no newer. */
export async function writeFileMark(db: Db, { kind, at }: FileMark): Promise<void> {
  const earlier = await readFileMark(db);
  await removeFileMark(db);
  await sql`create table "fileMark" (kind text not null, at bigint not null)`.execute(db);
  await sql`insert into "fileMark" values (${kind}, ${earlier?.at ?? at})`.execute(db);
}

export async function removeFileMark(db: Db): Promise<void> {
  await sql`drop table if exists "fileMark"`.execute(db);
}
