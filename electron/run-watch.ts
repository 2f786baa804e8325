import { describeProblem } from '../core/errors.ts';
import type { LabEvent, RunEnding } from '../lab/api/protocol.ts';
import { formatOutcome } from '../lab/terminal/run-report.ts';
import type { AppWindow, ElectronApi } from './electron-api.ts';

/** A listener that keeps the computer awake while a run is under way or an arm is held, and tells the user when a run ends. */
export function watchRuns(
  electron: ElectronApi,
  window: AppWindow,
  showRun: (folder: string) => void,
): (event: LabEvent) => void {
  const { powerSaveBlocker, Notification } = electron;
  let blocker: number | undefined;
  // A notification that is collected no longer reports its click.
  let latest: InstanceType<typeof Notification> | undefined;

  function notify({ folder, scenario, summary, problem }: RunEnding): void {
    if (problem?.kind === 'interrupted' || window.isFocused() || !Notification.isSupported()) return;
    const body = summary ? formatOutcome(summary) : problem ? describeProblem(problem) : '';
    latest = new Notification({ title: `${scenario} ${summary ? 'has finished' : 'has failed'}`, body });
    latest.on('click', () => showRun(folder));
    latest.show();
  }

  const reasons = { run: false, sweep: false, arm: false };
  return (event) => {
    if (event.type === 'ended') notify(event.ending);
    if (event.type === 'arm')
      reasons.arm = event.arm?.joints.some(({ enabled, stale }) => enabled && !stale) ?? false;
    if (event.type === 'sweeps') reasons.sweep = event.sweeps.length > 0;
    if (event.type === 'active') {
      const first = event.active.at(0);
      window.setProgressBar(first ? (first.episode - 1) / first.episodes : -1);
      reasons.run = first !== undefined;
    }
    if (Object.values(reasons).includes(true)) blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  };
}
