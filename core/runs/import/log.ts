/** A logged table, in whatever format it came. */
export interface Log {
  place: string;
  /** Undefined if it has no header. A list's parts are named `list.name`, or `list[0]` if they have no names. */
  header: string[] | undefined;
  width: number;
  length: number;
  /** Seconds per row, if the file states its rate apart from its rows. */
  dt?: number | undefined;
  /** The file and the line or row. */
  placeOf(row: number): string;
  /** Undefined for an empty cell. It throws for any other that is no finite number. */
  number(row: number, column: number): number | undefined;
  text(row: number, column: number): string;
}
