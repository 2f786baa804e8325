import { basename, dirname, join } from 'node:path';
import * as z from 'zod';
import { pathKind, writeAtomically } from '../../core/io/files.ts';
import { checkStored, readJson, requireKnownFormat } from '../../core/io/text.ts';
import type { Vector } from '../../core/math/vectors.ts';
import type { ArmRecord } from '../../hardware/arms/arm-file.ts';
import { EXCITATION_SECONDS, planExcitation } from '../../hardware/identify/excitation.ts';
import {
  basisSentence,
  cautionsOf,
  parameterRows,
  payloadSentence,
  UNFIXED_NOTE,
} from '../../hardware/identify/report.ts';
import type { Identification } from '../../hardware/identify/types.ts';
import type { RemoteSupervisor } from '../../hardware/process/remote-supervisor.ts';
import { startJob } from '../jobs/job.ts';
import type { ConnectedArm } from './connected-arm.ts';

const REPORT_FORMAT = 1;
/** Rad. A gripper whose goal lies further than this from its jaw is holding something. */
const GRIPPING = 0.06;

export interface IdentifyProgress {
  phase: 'moving' | 'fitting';
  share: number;
}

export interface IdentifyControls {
  /** Of motion. */
  seconds?: number | undefined;
  signal?: AbortSignal | undefined;
  onProgress: (progress: IdentifyProgress) => void;
}

export interface ArmIdentification extends Identification {
  createdAt: string;
  /** Whether the arm's file took the fit. One that predicts no better than the nominal twin is left out. */
  stored: boolean;
  /** The grippers that were not moved, since they held something. */
  keptStill: string[];
}

/** A report with the words and the table that a page shows. */
export interface IdentificationView extends ArmIdentification {
  sentences: string[];
  parameterRows: string[][];
  unfixedNote: string;
}

/** Moves an arm for which the user has given their word, fits its twin, and stores that. The arm then holds at home. */
export async function identifyArm(
  arm: ConnectedArm,
  { seconds = EXCITATION_SECONDS.usual, signal, onProgress }: IdentifyControls,
): Promise<ArmIdentification> {
  const { supervisor, connection } = arm;
  const { name, config, joints } = supervisor.arm;
  supervisor.requireReady();
  await supervisor.confirm();
  const { start, still } = startOf(supervisor);
  const episodes = await (async () => {
    const excitation = planExcitation(supervisor.arm, start, seconds, still);
    return connection.service.recordExcitation(excitation, (share) => onProgress({ phase: 'moving', share }));
  })().finally(() => supervisor.finish());

  const moved = joints.filter(({ isKnown }, i) => isKnown && !still[i]).map((joint) => joint.name);
  const job = startJob('fitArm', { name, config, episodes, joints: moved }, (event) => {
    if (event.type === 'work') onProgress({ phase: 'fitting', share: event.progress });
  });
  const stop = (): void => job.stop();
  signal?.addEventListener('abort', stop);
  const found = await job.result.finally(() => signal?.removeEventListener('abort', stop));

  const report: ArmIdentification = {
    ...found,
    createdAt: new Date().toISOString(),
    stored: found.tip.errorAfter < found.tip.errorBefore,
    keptStill: joints.filter((_, i) => still[i]).map((joint) => joint.name),
  };
  if (report.stored) await arm.saveFit(found.fit);
  await writeAtomically(
    reportFileOf(arm.record),
    `${JSON.stringify({ format: REPORT_FORMAT, ...report })}\n`,
  );
  return report;
}

/** The report of the arm's last identification, if it has had one. */
export async function lastIdentification(record: ArmRecord): Promise<IdentificationView | null> {
  const path = reportFileOf(record);
  if (!(await pathKind(path))) return null;
  const stored = await readJson(path);
  requireKnownFormat(path, stored, REPORT_FORMAT);
  const list = z.array(z.looseObject({}));
  const joint = z.looseObject({ name: z.string(), parameters: list, ratios: list, traces: list });
  const part = z.looseObject({});
  checkStored(
    path,
    z.looseObject({
      joints: z.array(joint),
      tip: part,
      payload: part,
      fitted: part,
      heldOut: part,
      keptStill: z.array(z.string()),
    }),
    stored,
  );
  const report = stored as ArmIdentification;
  return {
    ...report,
    sentences: [basisSentence(report), payloadSentence(report), ...cautionsOf(report), ...notesOn(report)],
    parameterRows: parameterRows(report),
    unfixedNote: UNFIXED_NOTE,
  };
}

/** What was left out, a sentence each. */
export function notesOn({ keptStill, stored }: ArmIdentification): string[] {
  const notes = keptStill.map((joint) => `${joint} was holding something, so it was not moved or fitted.`);
  return stored
    ? notes
    : [
        ...notes,
        'The fit predicts no better than the nominal twin, so it was not stored. Check that nothing touched the arm.',
      ];
}

function reportFileOf({ path }: ArmRecord): string {
  return join(dirname(path), `.${basename(path)}.identification.json`);
}

/** The home pose, with each gripper as it is. One that holds something keeps still, so as not to drop the payload. */
function startOf(supervisor: RemoteSupervisor): { start: Vector; still: boolean[] } {
  const { arm } = supervisor;
  const { joints } = supervisor.status();
  const goals = joints.map(({ goal, position }) => goal ?? position ?? 0);
  const still = arm.joints.map(
    ({ config, scale }, i) =>
      config.grips && Math.abs(goals[i] - (joints[i].position ?? 0)) > GRIPPING * scale,
  );
  const home = arm.poseOf(arm.config.home, goals);
  return { start: home.map((position, i) => (still[i] ? goals[i] : position)), still };
}
