import { join } from 'node:path';
import { badInput, problemOf } from '../core/errors.ts';
import { listFolderIfAny } from '../core/io/files.ts';
import { Queue } from '../core/queue.ts';
import { shown } from '../core/text.ts';
import { validate } from '../core/validate.ts';
import { Access, classify, isZipFile, SHELVES } from './access.ts';
import { ActiveRuns } from './active-runs.ts';
import type { Changeable, Method, Services } from './api/method.ts';
import { methods } from './api/methods.ts';
import type { LabEvent, MethodName } from './api/protocol.ts';
import { ArmShelf } from './arms/arm-shelf.ts';
import { Bench } from './arms/bench.ts';
import { systemDesktop, type Desktop } from './desktop.ts';
import { Exports } from './exports.ts';
import type { JobEvent } from './jobs/handlers.ts';
import { Json, ServiceClient } from './jobs/service-client.ts';
import { LabPlanner } from './planning/lab-planner.ts';
import { ScenarioShelf } from './scenario-shelf.ts';
import { LabSweeps } from './sweeps/lab-sweeps.ts';
import { Trash } from './trash.ts';
import { Uploads } from './uploads.ts';
import { Workspace } from './workspace.ts';

export interface LabOptions {
  desktop?: Partial<Desktop>;
  /** Hears every event of every run that the lab works on. */
  onRunEvent?: (folder: string, event: JobEvent) => void;
}

/** The disk is polled: file-system events do not cross network shares, where a cluster's runs arrive. */
const POLL_MS = 1_000;
/** Each look wakes other threads, which can delay a cycle of the control loop. */
const POLL_BESIDE_ARM_MS = 4_000;
const WELCOME_SCENARIO = 'planar-arm';

/** The application: a workspace, the runs under way in it, and one API. It never computes on its own thread. */
export class Lab {
  private readonly listeners = new Set<(event: LabEvent) => void>();
  private readonly services: Services;
  private readonly versions = { runs: '', scenarios: '', arms: '' };
  private timer: NodeJS.Timeout | undefined;
  private takingUp: Promise<void> | undefined;
  private closed = false;

  private constructor(access: Access, options: LabOptions) {
    const workspace = new Workspace(access.root);
    const changed = (what: Changeable): void => this.emit({ type: 'changed', what });
    const active = new ActiveRuns({
      onChange: () => this.emit({ type: 'active', active: active.list }),
      onEnd: (ending) => {
        changed('runs');
        this.emit({ type: 'ended', ending });
      },
      onEvent: (folder, event) => {
        options.onRunEvent?.(folder, event);
        if (event.type === 'warning') this.emit(event);
        else if (event.type !== 'progress') changed('runs');
      },
    });
    const bench = new Bench(new ArmShelf(access.root), (views) => this.emit({ type: 'arm', ...views }));
    const sweeps: LabSweeps = new LabSweeps({
      ...{ access, bench },
      onChange: () => {
        this.emit({ type: 'sweeps', sweeps: sweeps.folders });
        changed('runs');
      },
      onProblem: (problem) => this.emit({ type: 'warning', problem }),
    });
    this.services = {
      workspace,
      access,
      active,
      changed,
      shelf: new ScenarioShelf(workspace, access),
      bench,
      sweeps,
      exports: new Exports(join(access.root, 'exports'), (progress) =>
        this.emit({ type: 'export', progress }),
      ),
      index: new ServiceClient('reader-thread.js'),
      reader: new ServiceClient('reader-thread.js'),
      sandbox: new ServiceClient('sandbox-thread.js'),
      planning: new ServiceClient('planning-thread.js'),
      planner: new LabPlanner((event) => this.emit(event)),
      edits: new Queue(),
      trash: new Trash(access),
      uploads: new Uploads(access.root),
      desktop: { ...systemDesktop, ...options.desktop },
    };
  }

  static async open(workspace: Workspace, options: LabOptions = {}): Promise<Lab> {
    const lab = new Lab(await Access.load(workspace.root), options);
    void lab.services.trash.purgeOld().catch(() => undefined);
    lab.takingUp = lab.services.sweeps.takeUp(lab.services.workspace.sweeps).catch(() => undefined);
    // Begun now, so that it is ready by the time that a page has loaded and asks.
    void lab.services.shelf
      .list()
      .catch(() => undefined)
      .then(() => lab.poll());
    return lab;
  }

  get root(): string {
    return this.services.access.root;
  }

  get bench(): Bench {
    return this.services.bench;
  }

  get isBusy(): boolean {
    return this.services.active.list.length > 0 || this.services.sweeps.folders.length > 0;
  }

  subscribe(listener: (event: LabEvent) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Answers a request from a page, which is not trusted, with the JSON text of a Reply. It never throws. */
  async call(name: unknown, args: unknown): Promise<string> {
    try {
      if (typeof name !== 'string' || !Object.hasOwn(methods, name))
        throw badInput(shown(name), 'is not a method of the lab', 'Reload the page.');
      const { schema, handle } = methods[name as MethodName] as Method<unknown, unknown>;
      const place = (keys: string[]): string => (keys.length > 0 ? `${name}: ${keys.join('.')}` : name);
      const result = await handle(
        this.services,
        validate(schema, args, { place, remedy: 'Correct the value and try again.' }),
      );
      return `{"value":${result instanceof Json ? result.text : JSON.stringify(result ?? null)}}`;
    } catch (error) {
      return JSON.stringify({ problem: problemOf(error) });
    }
  }

  /** Opens a run, a scenario, a robot or a problem that the user named outside the page, and lets requests read it from now on. */
  async openPath(path: string): Promise<void> {
    const opened = isZipFile(path) ? await this.services.uploads.unpack(path) : await classify(path);
    await this.services.access.grant(opened);
    this.services.changed(SHELVES[opened.kind]);
    this.emit({ type: 'opened', opened });
  }

  /** On the first start in an empty workspace, begins a run, so that there is something to see. */
  async welcome(): Promise<void> {
    const { access, workspace } = this.services;
    if (!(await access.isFirstVisit())) return;
    const contents = [
      await listFolderIfAny(workspace.runs),
      await listFolderIfAny(workspace.sweeps),
      access.opened('sweep'),
      await workspace.scenarioFiles(),
      access.opened('run'),
      access.opened('scenario'),
      access.opened('robot'),
      access.opened('problem'),
    ];
    if (contents.flat().length > 0) return;
    const path = await methods.startRun.handle(this.services, { scenario: WELCOME_SCENARIO, settings: {} });
    this.emit({ type: 'opened', opened: { kind: 'run', path } });
  }

  /** The arms hold at once. */
  async stopRuns(): Promise<void> {
    this.bench.stop();
    await Promise.all([this.services.active.stop(), this.services.sweeps.stop()]);
  }

  /** Stops all work. Sweeps are left for the next lab to take up. */
  async windDown(): Promise<void> {
    const { sweeps, exports, planner } = this.services;
    await Promise.all([sweeps.close(), this.stopRuns(), exports.stop(), planner.stop(), this.takingUp]);
    await sweeps.stop();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    const { index, reader, sandbox, planning, uploads } = this.services;
    await this.windDown();
    await Promise.all([this.bench, index, reader, sandbox, planning, uploads].map((part) => part.close()));
  }

  private emit(event: LabEvent): void {
    for (const listener of this.listeners) listener(event);
  }

  /** Notices what other programs do: runs from the command line, and scenarios saved in an editor. */
  private async poll(): Promise<void> {
    const { access, index, shelf, changed } = this.services;
    const looks = {
      runs: async () => (await index.ask('runsVersion', access.indexRequest())).text,
      scenarios: () => shelf.version(),
      arms: () => this.bench.shelf.version(),
    };
    for (const what of ['scenarios', 'arms', 'runs'] as const) {
      // A page that asks for the list is told what is wrong with it.
      const version = await looks[what]().catch(() => 'unreadable');
      if (version !== this.versions[what]) changed(what);
      this.versions[what] = version;
    }
    if (!this.closed)
      this.timer = setTimeout(
        () => void this.poll(),
        this.bench.isConnected ? POLL_BESIDE_ARM_MS : POLL_MS,
      ).unref();
  }
}
