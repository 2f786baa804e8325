export type Cell = string | number | null;

/** One line of CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function formatCsvRow(cells: readonly Cell[]): string {
  return cells
    .map((cell) => {
      if (typeof cell !== 'string') return cell === null ? '' : String(cell);
      const inert = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
      return /[",;\n\r\t]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
    })
    .join(',');
}
