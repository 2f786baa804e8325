import { defineStore } from 'pinia';
import { reactive, ref, shallowRef } from 'vue';
import { DroplabError, problemOf, type Problem } from '../../core/errors.ts';
import type { PlanEvent } from '../../core/plan/plan.ts';
import type {
  ActiveRun,
  ArgumentsOf,
  BenchView,
  LabEvent,
  MethodName,
  Opened,
  ResultOf,
} from '../../lab/api/protocol.ts';
import { desktopCarrier, type Connection } from '../api/carrier.ts';
import { socketCarrier } from '../api/socket-carrier.ts';

export interface Notice {
  text?: string;
  /** A notice with a problem stays until it is dismissed. */
  problem?: Problem;
  isWarning?: boolean;
  action?: { label: string; run: () => Promise<unknown> };
}

const NOTICE_MS = { plain: 4_000, withAction: 20_000 };
const MAX_NOTICES = 3;

/** The connection to the lab, and what it tells every view. */
export const useLab = defineStore('lab', () => {
  const connection = ref<Connection>('connecting');
  /** Counts up at each connection, so that queries ask again. */
  const connections = ref(0);
  const info = shallowRef<ResultOf<'describeLab'>>();
  const active = shallowRef<ActiveRun[]>([]);
  /** The folders of the sweeps that this lab is working on. */
  const sweeps = shallowRef<string[]>([]);
  const exportProgress = ref<number | null>(null);
  /** The connected arms, and the one among them that the Hardware view works with. */
  const arms = shallowRef<BenchView[]>([]);
  const arm = shallowRef<BenchView | null>(null);
  const versions = reactive({
    runs: 0,
    sweeps: 0,
    scenarios: 0,
    robots: 0,
    problems: 0,
    arms: 0,
    recordings: 0,
  });
  /** What the user opened last; the shell shows it. */
  const opened = shallowRef<Opened>();
  /** The planner's latest. */
  const planEvent = shallowRef<PlanEvent>();
  const notices = shallowRef<Notice[]>([]);

  function onEvent(event: LabEvent): void {
    if (event.type === 'active') active.value = event.active;
    else if (event.type === 'arm') watchOver(event.arm, event.arms);
    else if (event.type === 'sweeps') sweeps.value = event.sweeps;
    else if (event.type === 'export') exportProgress.value = event.progress;
    else if (event.type === 'changed') versions[event.what]++;
    else if (event.type === 'solution' || event.type === 'tree') planEvent.value = event;
    else if (event.type === 'opened') opened.value = event.opened;
    else if (event.type === 'warning') notify({ problem: event.problem, isWarning: true });
    else if (event.ending.problem && event.ending.problem.kind !== 'interrupted')
      notify({ problem: event.ending.problem });
  }

  /** An arm may move only while a page answers. */
  function watchOver(view: BenchView | null, all: BenchView[]): void {
    arms.value = all;
    arm.value = view;
    if (view) void carrier('watchArm', {});
  }

  function stopArm(): void {
    if (arm.value) void attempt(() => call('stopArm', {}));
  }

  function onConnection(state: Connection): void {
    connection.value = state;
    active.value = [];
    sweeps.value = [];
    arm.value = null;
    arms.value = [];
    if (state !== 'open') return;
    connections.value++;
    void attempt(async () => {
      info.value = await call('describeLab', {});
      active.value = info.value.active;
      sweeps.value = info.value.sweeps;
    });
  }

  const listeners = { onEvent, onConnection };
  const carrier = window.droplab ? desktopCarrier(window.droplab, listeners) : socketCarrier(listeners);

  async function call<Name extends MethodName>(name: Name, args: ArgumentsOf<Name>): Promise<ResultOf<Name>> {
    const reply = await carrier(name, args);
    if ('problem' in reply) throw new DroplabError(reply.problem);
    return reply.value as ResultOf<Name>;
  }

  /** Does what the user asked for, and tells them if it fails. */
  async function attempt(action: () => Promise<unknown>): Promise<void> {
    try {
      await action();
    } catch (error) {
      notify({ problem: problemOf(error) });
    }
  }

  function notify(notice: Notice): void {
    notices.value = [...notices.value.slice(1 - MAX_NOTICES), notice];
    if (!notice.problem)
      setTimeout(() => dismiss(notice), notice.action ? NOTICE_MS.withAction : NOTICE_MS.plain);
  }

  /** Deletes a run or a sweep, or forgets one from outside the workspace, and offers to undo that. */
  async function discard(folder: string, text: string): Promise<void> {
    const ticket = await call('deleteRun', { folder });
    notify({ text, action: { label: 'Undo', run: () => call('restoreRun', { ticket }) } });
  }

  function dismiss(notice: Notice): void {
    notices.value = notices.value.filter((other) => other !== notice);
  }

  return {
    connection,
    connections,
    info,
    active,
    sweeps,
    exportProgress,
    arm,
    arms,
    versions,
    opened,
    planEvent,
    notices,
    call,
    stopArm,
    attempt,
    notify,
    discard,
    dismiss,
  };
});
