import { expect, onTestFinished, vi } from 'vitest';
import { releaseSlot, SLOT_LIMITS, takeSlot, type Slot, type ThreadKind } from '../core/threads/slots.ts';

function takeAll(kind: ThreadKind): Slot[] {
  const slots: Slot[] = [];
  for (let slot = takeSlot(kind); slot !== undefined; slot = takeSlot(kind)) slots.push(slot);
  return slots;
}

/** Takes every slot that is open to a kind of thread. Those still in the list are given back when the test ends. */
export function holdSlots(kind: ThreadKind): Slot[] {
  const slots = takeAll(kind);
  onTestFinished(() => slots.forEach(releaseSlot));
  return slots;
}

export function freeSlots(): number {
  const slots = takeAll('brief');
  slots.forEach(releaseSlot);
  return slots.length;
}

/** Test files share a process, so a thread of an earlier one may still be ending. */
export function allSlotsFree(): Promise<void> {
  return vi.waitFor(() => expect(freeSlots()).toBe(SLOT_LIMITS.brief), { timeout: 60_000 });
}
