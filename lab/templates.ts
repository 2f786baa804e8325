import { basename, extname, join, resolve } from 'node:path';
import { badInput } from '../core/errors.ts';
import { freePath, requireNew, writeNewFile } from '../core/io/files.ts';
import { readText } from '../core/io/text.ts';
import { packageFile } from '../core/package-files.ts';
import { findBuiltIn, isScenarioFile } from '../core/scenario/load.ts';
import type { RobotChoice } from './robot-template.ts';
import type { Workspace } from './workspace.ts';

export const TEMPLATES = ['ode', 'robot'] as const;
export type Template = (typeof TEMPLATES)[number];

/** Writes a working scenario and returns its path. A bare name goes into the workspace; a path goes where it says. */
export async function newScenario(
  workspace: Workspace,
  nameOrPath: string,
  template: Template,
  robot?: RobotChoice,
): Promise<string> {
  if (template !== 'robot' && robot)
    throw badInput(
      `the ${template} template`,
      'takes no robot',
      'Use --template robot together with --robot FILE.',
    );
  const hasExtension = isScenarioFile(nameOrPath);
  const isPath = hasExtension || /[\\/]/.test(nameOrPath);
  const name = hasExtension ? basename(nameOrPath, extname(nameOrPath)) : basename(nameOrPath);
  await requireScenarioName(name, isPath);
  const file = isPath
    ? resolve(hasExtension ? nameOrPath : `${nameOrPath}.ts`)
    : join(workspace.scenarios, `${name}.ts`);
  await requireNew(file);

  const named = (await readText(packageFile('scenarios', 'templates', `${template}.ts`))).replace(
    'my-scenario',
    name,
  );
  const arm = robot ?? (template === 'robot' ? await sampleRobotFor(file) : undefined);
  await writeNewFile(
    file,
    arm ? await (await import('./robot-template.ts')).fillRobotTemplate(named, arm, file) : named,
  );
  return file;
}

/** A small arm, put beside the scenario so that the user can change it. */
async function sampleRobotFor(scenario: string): Promise<RobotChoice> {
  const file = await freePath(scenario.slice(0, -extname(scenario).length), '.urdf');
  await writeNewFile(file, await readText(packageFile('dist', 'scenarios', 'simple-arm.urdf')));
  return { file };
}

/** A file outside the workspace may share its name with a built-in scenario, since it is run by its path. */
export async function requireScenarioName(name: string, isPath = false): Promise<void> {
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]{0,79}$/u.test(name)) {
    throw badInput(
      JSON.stringify(name),
      'cannot name a scenario',
      'Use up to 80 letters, digits, spaces, dots and dashes, starting with a letter or digit.',
    );
  }
  if (!isPath && (await findBuiltIn(name)))
    throw badInput(name, 'is the name of a built-in scenario', 'Choose another name.');
}
