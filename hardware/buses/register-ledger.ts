import type { Problem } from '../../core/errors.ts';

/** A register that Droplab has written, and what it held before. */
export interface LedgerEntry {
  id: number;
  register: string;
  original: number;
  /** If the register holds none of these, a power cycle or another program has changed it since. */
  written: number[];
}

/** Where entries outlast the process, since one process may leave an arm holding and another release it. */
export interface LedgerStore {
  readonly entries: readonly LedgerEntry[];
  /** Why the entries may not outlast it. */
  readonly warning?: Problem | undefined;
  save(entries: readonly LedgerEntry[]): Promise<void>;
}

export function memoryStore(): LedgerStore {
  const store = {
    entries: [] as readonly LedgerEntry[],
    save(entries: readonly LedgerEntry[]): Promise<void> {
      store.entries = entries;
      return Promise.resolve();
    },
  };
  return store;
}

/** Remembers what the motors' registers held before Droplab wrote them. */
export class RegisterLedger {
  private entries: readonly LedgerEntry[];

  constructor(private readonly store: LedgerStore) {
    this.entries = store.entries;
  }

  knows(id: number): boolean {
    return this.entries.some((entry) => entry.id === id);
  }

  /** What a register that now holds `present` would hold without Droplab. */
  originalOf(id: number, register: string, present: number): number {
    return this.validEntry(id, register, present)?.original ?? present;
  }

  /** Notes that a register goes from `present` to `value`. Save before it is written. */
  note(id: number, register: string, present: number, value: number): void {
    const earlier = this.validEntry(id, register, present);
    if (earlier?.written.includes(value)) return;
    this.forget(id, register);
    if (!earlier && value === present) return;
    const written = [...(earlier?.written ?? []), value];
    this.entries = [...this.entries, { id, register, original: earlier?.original ?? present, written }];
  }

  /** Forgets one register of a motor, or all of them. */
  forget(id: number, register?: string): void {
    const kept = this.entries.filter(
      (entry) => entry.id !== id || (register !== undefined && entry.register !== register),
    );
    if (kept.length < this.entries.length) this.entries = kept;
  }

  /** It waits for the disk only after a change, so confirming a held arm again cannot starve a watchdog. */
  async save(): Promise<void> {
    if (this.entries !== this.store.entries) await this.store.save(this.entries);
  }

  private validEntry(id: number, register: string, present: number): LedgerEntry | undefined {
    return this.entries.find(
      (entry) => entry.id === id && entry.register === register && entry.written.includes(present),
    );
  }
}
