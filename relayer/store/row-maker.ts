export type RowMaker = (values: unknown[]) => Record<string, unknown>;

/** Turns lists of values into rows. Copies of one blank row share a shape, which V8 makes and reads fastest. */
export function rowMaker(columns: string[]): RowMaker {
  const blank: Record<string, unknown> = Object.fromEntries(columns.map((column) => [column, null]));
  return (values) => {
    const row = { ...blank };
    for (let index = 0; index < columns.length; index++) row[columns[index] as string] = values[index];
    return row;
  };
}
