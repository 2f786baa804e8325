import type { EpisodeSummary, Phase } from '../../core/learn/events.ts';
import type { Manifest } from '../../core/runs/manifest.ts';
import { isBlackdrops } from '../../core/scenario/settings.ts';
import { count, formatReturn, formatSeconds, plantName } from '../../core/text.ts';
import type { JobEvent } from '../jobs/handlers.ts';
import { say, warn } from './output.ts';

const PHASES: Record<Phase, string> = { fit: 'fitting the model', search: 'searching', trial: 'trying it' };
const BAR_WIDTH = 24;

/** Reports a run on standard error: a line per episode and, on a terminal, a progress bar under them. */
export class RunProgress {
  folder: string | null = null;
  private manifest: Manifest | undefined;
  private barShown = false;
  private readonly interactive = process.stderr.isTTY && process.env.TERM !== 'dumb';

  constructor(private readonly verbose = false) {}

  readonly onEvent = (event: JobEvent): void => {
    this.clear();
    switch (event.type) {
      case 'started':
        ({ folder: this.folder, manifest: this.manifest } = event);
        this.announce(event.manifest);
        break;
      case 'progress':
        if (this.interactive)
          this.drawBar(
            `${this.label(event.episode)}  `,
            event.phase === 'trial' ? 1 : event.progress,
            PHASES[event.phase],
          );
        break;
      case 'work':
        if (this.interactive) this.drawBar('', event.progress, `${Math.round(100 * event.progress)}%`);
        break;
      case 'episode':
        say(this.episodeLine(event.episode));
        break;
      case 'solution':
        say(
          `${formatSeconds(event.solution.seconds).padStart(7)}  a plan of ${event.solution.verdict.cost} s`,
        );
        break;
      case 'tree':
        break;
      case 'warning':
        warn(event.problem);
    }
  };

  clear(): void {
    if (this.barShown) process.stderr.write('\r\u001b[K');
    this.barShown = false;
  }

  private announce({ scenario, settings, returns, plant, prior, imported }: Manifest): void {
    const first =
      scenario.hasFirstPlan && !isBlackdrops(settings) ? "of the scenario's first plan" : 'random';
    const plan = `${settings.randomEpisodes} ${prior ? "of the prior's policy" : imported ? 'imported' : first} and ${settings.untilSolved ? 'up to ' : ''}${count(settings.episodes, 'learning episode')}`;
    const goal = scenario.solvedAt === null ? '' : `, solved at ${scenario.solvedAt}`;
    say(
      `${scenario.name}${plant.arm === undefined ? '' : ` on ${plantName(plant.kind, plant.arm)}`}, seed ${settings.seed}: ${plan}${goal}${returns.length > (imported?.episodes ?? 0) ? `; ${returns.length} done` : ''}`,
    );
    if (this.verbose) say(`settings: ${JSON.stringify(settings)}`);
  }

  private label(episode: number): string {
    const { randomEpisodes = 0, episodes = 0 } = this.manifest?.settings ?? {};
    const total = String(randomEpisodes + episodes);
    return `episode ${String(episode).padStart(total.length)}/${total}`;
  }

  private episodeLine(episode: EpisodeSummary): string {
    const { predictedReturn, timing } = episode;
    const basis =
      predictedReturn === null ? episode.kind : `predicted ${formatReturn(predictedReturn).padStart(7)}`;
    const parts = [
      this.label(episode.number),
      `return ${formatReturn(episode.return).padStart(7)}`,
      basis.padEnd(17),
      formatSeconds(timing.total).padStart(7),
    ];
    if (episode.choice)
      parts.push(`${episode.choice.model.kind} model, ${episode.choice.policy.kind} policy`);
    if (episode.return >= (this.manifest?.scenario.solvedAt ?? Infinity)) parts.push('solved');
    if (this.verbose && episode.kind === 'learning') {
      parts.push(
        `(fit ${timing.fit.toFixed(2)} s, search ${timing.search.toFixed(2)} s, ${count(episode.rollouts, 'rollout')})`,
      );
    }
    return parts.join('  ');
  }

  private drawBar(before: string, progress: number, after: string): void {
    const filled = Math.round(BAR_WIDTH * progress);
    const line = `${before}${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}  ${after}`;
    // A line that wraps could not be cleared.
    process.stderr.write(line.slice(0, (process.stderr.columns || 80) - 1));
    this.barShown = true;
  }
}
