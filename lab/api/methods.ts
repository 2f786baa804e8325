import * as z from 'zod';
import { VERSION } from '../../core/package-files.ts';
import { SETTING_FIELDS } from '../../core/scenario/settings.ts';
import { SHELVES } from '../access.ts';
import { POLICY_RULES } from '../policy-rules.ts';
import { TEMPLATES } from '../templates.ts';
import { uploadPathSchema } from '../uploads.ts';
import { armMethods } from './arm-methods.ts';
import { cameraMethods } from './camera-methods.ts';
import { experimentMethods } from './experiment-methods.ts';
import { gymMethods } from './gym-methods.ts';
import { method } from './method.ts';
import { planningMethods } from './planning-methods.ts';
import { robotMethods } from './robot-methods.ts';
import { runMethods } from './run-methods.ts';
import { sandboxMethods } from './sandbox-methods.ts';
import { scenarioMethods } from './scenario-methods.ts';
import { taskMethods } from './task-methods.ts';
import { teachMethods } from './teach-methods.ts';
import { viewMethods } from './view-methods.ts';

const upload = z.string().max(100);

/** The whole API. Both carriers reach it through `Lab.call`. */
export const methods = {
  describeLab: method({}, ({ access, active, bench, sweeps }) => ({
    version: VERSION,
    workspace: access.root,
    active: active.list,
    ...bench.views,
    sweeps: sweeps.folders,
    settingFields: SETTING_FIELDS,
    policyRules: POLICY_RULES,
    templates: TEMPLATES,
  })),

  beginUpload: method({}, ({ uploads }) => uploads.begin()),

  appendUpload: method(
    { upload, path: uploadPathSchema, base64: z.string().max(2 ** 20) },
    ({ uploads }, args) => uploads.append(args.upload, args.path, Buffer.from(args.base64, 'base64')),
  ),

  finishUpload: method({ upload }, async ({ uploads, changed }, args) => {
    const opened = await uploads.finish(args.upload);
    changed(SHELVES[opened.kind]);
    return opened;
  }),

  /** Keeps what was uploaded as logged trajectories or as a plan, and returns its path. */
  keepUpload: method({ upload, shelf: z.enum(['logs', 'plans']) }, ({ uploads }, args) =>
    uploads.keep(args.upload, args.shelf),
  ),

  ...scenarioMethods,
  ...gymMethods,
  ...robotMethods,
  ...sandboxMethods,
  ...planningMethods,
  ...armMethods,
  ...cameraMethods,
  ...teachMethods,
  ...taskMethods,
  ...runMethods,
  ...viewMethods,
  ...experimentMethods,
};
