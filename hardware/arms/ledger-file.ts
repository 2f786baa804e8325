import { readFile, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { codeOf, messageOf, type Problem } from '../../core/errors.ts';
import { writeAtomically } from '../../core/io/files.ts';
import type { LedgerEntry, LedgerStore } from '../buses/register-ledger.ts';

const LEDGER_FORMAT = 1;

const ledgerSchema = z.object({
  format: z.literal(LEDGER_FORMAT),
  entries: z.array(
    z.object({ id: z.int(), register: z.string(), original: z.int(), written: z.array(z.int()) }),
  ),
});

/** The ledger of an arm, in a hidden file beside the arm's own. A failure only warns: it must never bar a release. */
export class LedgerFile implements LedgerStore {
  entries: readonly LedgerEntry[] = [];
  warning: Problem | undefined;

  private constructor(private readonly path: string) {}

  static async beside(armFile: string): Promise<LedgerFile> {
    const file = new LedgerFile(join(dirname(armFile), `.${basename(armFile)}.registers.json`));
    try {
      file.entries = ledgerSchema.parse(JSON.parse(await readFile(file.path, 'utf8'))).entries;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') file.warn('cannot be read');
    }
    return file;
  }

  async save(entries: readonly LedgerEntry[]): Promise<void> {
    this.entries = entries;
    try {
      if (entries.length === 0) await rm(this.path, { force: true });
      else await writeAtomically(this.path, JSON.stringify({ format: LEDGER_FORMAT, entries }));
    } catch (error) {
      this.warn(`cannot be written (${messageOf(error).split('\n')[0]})`);
    }
  }

  private warn(cause: string): void {
    this.warning = {
      kind: 'failed',
      place: this.path,
      cause: `${cause}, so a later release may not put back all that the motors held`,
      remedy: 'Before another program uses the arm, support it and switch its power off and on.',
    };
  }
}
