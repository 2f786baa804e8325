import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { DroplabError, failure, problemOf, STOPPED, type Problem } from '../../core/errors.ts';
import { isGymReference } from '../../core/gym/options.ts';
import { listFolderIfAny } from '../../core/io/files.ts';
import { Queue } from '../../core/queue.ts';
import { isBeingWritten } from '../../core/runs/lock.ts';
import type { Access } from '../access.ts';
import type { Bench } from '../arms/bench.ts';
import { onArmLaunch } from '../arms/arm-job.ts';
import { admittedOptions } from '../gym-access.ts';
import { startBackgroundJob } from '../jobs/job.ts';
import type { Launch } from './cells.ts';
import { onArm, onCores } from './local.ts';
import { OpenSweep, type Executor } from './run-sweep.ts';
import type { SweepSpec } from './spec.ts';
import { readSweep, SWEEP_FORMAT } from './sweep-file.ts';

export interface SweepHost {
  access: Access;
  bench: Bench;
  onChange(): void;
  onProblem(problem: Problem): void;
}

/** The sweeps that a lab is working on. Those in simulation take turns, since each fills the cores. */
export class LabSweeps {
  private readonly turns = new Queue();
  private readonly underWay = new Map<string, { stopping: AbortController; ended: Promise<unknown> }>();
  private isClosing = false;

  constructor(private readonly host: SweepHost) {}

  get folders(): string[] {
    return [...this.underWay.keys()];
  }

  /** Resolves once it has been checked and queued. For an arm, the user has given their word. */
  async start(folder: string, given: SweepSpec): Promise<void> {
    const { access, bench } = this.host;
    const { stops } = bench;
    const spec = {
      ...given,
      scenario: await access.scenario(given.scenario),
      gym: await admittedOptions(
        access,
        isGymReference(given.scenario) ? { ...given.gym, folder: access.root } : given.gym,
      ),
      prior: given.prior && (await access.check(given.prior)),
    };
    const named = spec.arm ?? spec.twin;
    const twin = named === undefined ? undefined : await bench.shelf.twin(named);
    if (spec.arm !== undefined) await bench.connect(spec.arm);
    const sweep = await OpenSweep.open(folder, {
      format: SWEEP_FORMAT,
      spec,
      twin,
      executor: 'local',
      owner: 'lab',
      status: 'running',
    });

    const stopping = new AbortController();
    const executor: Executor = async (assignment) => {
      const status = await (spec.arm === undefined ? this.simulated() : this.onArm(spec.arm, stops))(
        assignment,
      );
      return this.isClosing && status === 'stopped' ? 'running' : status;
    };
    const work = (): Promise<unknown> =>
      sweep.run(executor, {
        signal: stopping.signal,
        onRun: ({ problem }) => (problem ? this.host.onProblem(problem) : this.host.onChange()),
      });
    // One that is stopped while it waits need not wait to say so.
    let begun: Promise<unknown> | undefined;
    const begin = (): Promise<unknown> => (begun ??= work());
    const stopped = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve)).then(begin);
    const ended = Promise.race([spec.arm === undefined ? this.turns.run(begin) : begin(), stopped])
      .catch((error: unknown) => this.host.onProblem(problemOf(error)))
      .then(() => {
        this.underWay.delete(folder);
        this.host.onChange();
      });
    this.underWay.set(folder, { stopping, ended });
    if (this.isClosing) stopping.abort();
    this.host.onChange();
  }

  /** Takes up those that the last lab left unfinished. One on an arm waits for the user. */
  async takeUp(parent: string): Promise<void> {
    for (const folder of (await listFolderIfAny(parent)).map((name) => join(parent, name))) {
      const sweep = await readSweep(folder).catch(() => undefined);
      const isOurs = sweep?.status === 'running' && sweep.owner === 'lab' && sweep.spec.arm === undefined;
      if (isOurs && !this.isClosing && !(await isBeingWritten(folder, await listFolderIfAny(folder))))
        await this.start(folder, sweep.spec).catch((error: unknown) => this.host.onProblem(problemOf(error)));
    }
  }

  /** One, or all. */
  async stop(folder?: string): Promise<void> {
    const chosen = [...this.underWay]
      .filter(([each]) => folder === undefined || each === folder)
      .map(([, entry]) => entry);
    for (const { stopping } of chosen) stopping.abort();
    await Promise.all(chosen.map(({ ended }) => ended));
  }

  /** They stay marked as running, for the next lab to take up. */
  close(): Promise<void> {
    this.isClosing = true;
    return this.stop();
  }

  private simulated(): Executor {
    const { bench } = this.host;
    const launch: Launch = (kind, input) =>
      startBackgroundJob(kind, { ...input, besideArm: bench.isConnected });
    return onCores(Math.max(1, availableParallelism() - Number(bench.isConnected)), launch);
  }

  /** The word holds from one run to the next, unless the arm was stopped, was at fault or was disconnected in between. */
  private onArm(name: string, stops: number): Executor {
    const { bench } = this.host;
    let runs = 0;
    return onArm(
      onArmLaunch((kind, input) => {
        const connected = bench.find(name);
        if (bench.stops !== stops || !connected) throw new DroplabError(STOPPED);
        if (runs++ > 0 && connected.arm.supervisor.state !== 'holding')
          throw failure(
            name,
            'is no longer holding',
            'Look at it under Hardware, and then go on with the sweep.',
          );
        return connected.startJob(kind, input);
      }),
    );
  }
}
