import { join } from 'node:path';
import * as z from 'zod';
import { badInput } from '../../core/errors.ts';
import { freePath, makeFolder, requireNew, writeAtomically, writeNewFile } from '../../core/io/files.ts';
import { YamlFile } from '../../core/io/yaml.ts';
import { taskCode, taskIn, taskText } from '../../hardware/tasks/file.ts';
import { TASK_KINDS, taskSchema } from '../../hardware/tasks/schema.ts';
import { requireScenarioName } from '../templates.ts';
import { isTaskFile } from '../workspace.ts';
import { method, path, shortName, type Services } from './method.ts';
import { bareName } from './scenario-methods.ts';

async function taskFileAt({ access }: Services, file: string): Promise<YamlFile> {
  const real = await access.check(file);
  if (!isTaskFile(real)) throw badInput(file, 'is not a task file', 'Choose a .yaml file.');
  return YamlFile.read(real);
}

/** The editor of an arm's tasks. `twin` is an arm or a preset. */
export const taskMethods = {
  exampleTask: method(
    { twin: shortName, kind: z.enum(TASK_KINDS) },
    async ({ bench, reader }, { twin, kind }) =>
      reader.ask('exampleTask', { twin: await bench.shelf.twin(twin), kind }),
  ),

  previewTask: method({ twin: shortName, task: z.unknown() }, async ({ bench, reader }, { twin, task }) =>
    reader.ask('previewTask', { twin: await bench.shelf.twin(twin), task }),
  ),

  getTask: method({ file: path }, async (services, { file }) => taskIn(await taskFileAt(services, file))),

  /** Into a new file of the workspace with that name, or over the `file` that it came from. Returns the file. */
  saveTask: method({ name: bareName, task: taskSchema, file: path.optional() }, async (services, args) => {
    const { workspace, changed } = services;
    const earlier = args.file === undefined ? undefined : await taskFileAt(services, args.file);
    const file = earlier?.path ?? join(workspace.scenarios, `${args.name}.yaml`);
    // A task is called after its file, unless that says otherwise.
    const task = { ...args.task, name: earlier?.document.has('name') ? args.name : undefined };
    if (earlier) taskIn(earlier);
    else {
      await requireScenarioName(args.name);
      await requireNew(file);
      await makeFolder(workspace.scenarios);
    }
    await writeAtomically(file, taskText(task, earlier), { durable: true });
    changed('scenarios');
    return file;
  }),

  /** Writes the task as a scenario file, and returns that. */
  taskAsCode: method({ name: bareName, task: taskSchema }, async ({ workspace, changed }, { name, task }) => {
    await requireScenarioName(`${name}-code`);
    await makeFolder(workspace.scenarios);
    const file = await freePath(join(workspace.scenarios, `${name}-code`), '.ts');
    await writeNewFile(file, taskCode({ ...task, name: `${name}-code` }));
    changed('scenarios');
    return file;
  }),
};
