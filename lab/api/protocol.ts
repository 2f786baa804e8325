// The types that the renderer shares with the lab. This file holds no code.
import type { Problem } from '../../core/errors.ts';
import type { PlanEvent } from '../../core/plan/plan.ts';
import type { VIEWS } from '../../core/views.ts';
import type { Opened } from '../access.ts';
import type { ActiveRun, RunEnding } from '../active-runs.ts';
import type { BenchView } from '../arms/bench-view.ts';
import type { Json } from '../jobs/service-client.ts';
import type { Changeable } from './method.ts';
import type { methods } from './methods.ts';

export type { Opened } from '../access.ts';
export type { ActiveRun, RunEnding } from '../active-runs.ts';
export type { ArmEntry } from '../arms/arm-shelf.ts';
export type { BenchView } from '../arms/bench-view.ts';
export type { IdentificationView } from '../arms/identification.ts';
export type { Task, TaskInput } from '../../hardware/tasks/schema.ts';
export type { RecordingEntry } from '../reading/recordings.ts';
export type { Playback, ProblemPicture, SystemFacts } from '../planning/service.ts';
export type { PolicyRules } from '../policy-rules.ts';
export type { LandscapeChoices, ModelReport, OutputReport } from '../reading/model-report.ts';
export type { Notes } from '../reading/notes.ts';
export type { RunDetail } from '../reading/reader.ts';
export type { ResultFile, ResultTable } from '../reading/result-files.ts';
export type { Posture, Pull, RobotDetail } from '../reading/robot-view.ts';
export type { RunEntry } from '../reading/run-index.ts';
export type { Surface, SurfaceSource } from '../reading/surface.ts';
export type { SweepEntry } from '../reading/sweep-index.ts';
export type { TrajectoryView } from '../reading/trajectory-view.ts';
export type { SandboxFrame } from '../sandbox/service.ts';
export type { ScenarioEntry } from '../scenario-entry.ts';

type Methods = typeof methods;
type Unwrapped<Result> = Result extends Json<infer Value> ? Value : Result;

export type MethodName = keyof Methods;
export type ArgumentsOf<Name extends MethodName> = Parameters<Methods[Name]['handle']>[1];
export type ResultOf<Name extends MethodName> = Unwrapped<Awaited<ReturnType<Methods[Name]['handle']>>>;

/** Errors travel as data, since Electron's IPC would keep only their message. */
export type Reply = { value: unknown } | { problem: Problem };

export type LabEvent =
  | { type: 'active'; active: ActiveRun[] }
  | { type: 'changed'; what: Changeable }
  /** `arm` is the current one of the connected `arms`. */
  | { type: 'arm'; arm: BenchView | null; arms: BenchView[] }
  /** The folders of the sweeps that this lab is working on. */
  | { type: 'sweeps'; sweeps: string[] }
  /** Null when it has ended. */
  | { type: 'export'; progress: number | null }
  | PlanEvent
  | { type: 'ended'; ending: RunEnding }
  | { type: 'warning'; problem: Problem }
  /** The user opened something from outside the page, which should now show it. */
  | { type: 'opened'; opened: Opened };

/** What the app's menu can ask of the page. */
export type MenuCommand = (typeof VIEWS)[number]['name'] | 'new-scenario' | 'toggle-theme';

/** Windows and Linux have no dialog that takes both files and folders. */
export type DialogKind = 'run' | 'zip' | 'scenario' | 'robot' | 'robot-folder' | 'problem';

/** All that the Electron preload gives the page, as `window.droplab`. Replies are the JSON text of a Reply. */
export interface DesktopBridge {
  call(method: string, args: unknown): Promise<string>;
  /** Returns the function that unsubscribes, since a callback loses its identity across the bridge. */
  onEvent(listener: (event: LabEvent) => void): () => void;
  onCommand(listener: (command: MenuCommand) => void): () => void;
  openDialog(kind: DialogKind): Promise<void>;
  /** Takes `File` objects, whose paths a page cannot forge. */
  openDropped(files: readonly unknown[]): Promise<void>;
}

/** What `droplab serve` sends over its WebSocket. */
export type ServerMessage = { id: number; reply: Reply } | { event: LabEvent } | { reconnectToken: string };
