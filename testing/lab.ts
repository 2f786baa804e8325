import { onTestFinished, vi } from 'vitest';
import { DroplabError, type Problem } from '../core/errors.ts';
import type { LabEvent } from '../lab/api/protocol.ts';
import type { Desktop } from '../lab/desktop.ts';
import { Lab } from '../lab/lab.ts';
import { Workspace } from '../lab/workspace.ts';
import { scratchFolder } from './scratch.ts';

export interface OpenLab {
  lab: Lab;
  call: (name: unknown, args?: unknown) => Promise<unknown>;
  events: LabEvent[];
  desktop: Partial<Desktop>;
  root: string;
}

/** A lab that is closed when the test ends, by default in a new workspace. */
export async function openLab(root?: string): Promise<OpenLab> {
  const desktop = { reveal: vi.fn(() => Promise.resolve()), edit: vi.fn(() => Promise.resolve()) };
  const lab = await Lab.open(new Workspace(root ?? (await scratchFolder())), { desktop });
  onTestFinished(() => lab.close());
  const events: LabEvent[] = [];
  lab.subscribe((event) => events.push(event));
  const call: OpenLab['call'] = async (name, args = {}) => {
    const reply = JSON.parse(await lab.call(name, args)) as { value?: unknown; problem?: Problem };
    if (reply.problem) throw new DroplabError(reply.problem);
    return reply.value;
  };
  return { lab, call, events, desktop, root: lab.root };
}
