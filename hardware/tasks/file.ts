import { basename, extname } from 'node:path';
import { requireKnownFormat } from '../../core/io/text.ts';
import { formatYaml, YamlFile } from '../../core/io/yaml.ts';
import type { ScenarioFamily } from '../../core/scenario/family.ts';
import { armOfChoice } from '../plant/arm-scenario.ts';
import { taskScenario } from './scenario.ts';
import { TASK_FORMAT, TASK_REMEDY, taskSchema, type Task, type TaskInput } from './schema.ts';

/** A task without a name is called after its file. */
export function taskIn(file: YamlFile): Task {
  requireKnownFormat(file.path, file.value, TASK_FORMAT);
  const task = file.check(taskSchema, TASK_REMEDY);
  return { ...task, name: task.name ?? basename(file.path, extname(file.path)) };
}

export function taskFamily(text: string, path: string): ScenarioFamily {
  const file = YamlFile.parse(text, path);
  const task = taskIn(file);
  return { forArm: async (twin) => taskScenario(await armOfChoice(twin), task, (keys) => file.place(keys)) };
}

/** The text of a task's file. An `earlier` one keeps its comments, and the keys that have not changed. */
export function taskText(task: TaskInput, earlier?: YamlFile): string {
  if (!earlier) return formatYaml({ task: task.task, ...(task as object) });
  const document = earlier.document.clone();
  const before = new Map(Object.entries(Object(earlier.value) as object));
  const now = new Map(Object.entries<unknown>(task).filter(([, value]) => value !== undefined));
  for (const key of before.keys()) if (!now.has(key)) document.delete(key);
  for (const [key, value] of now)
    if (JSON.stringify(value) !== JSON.stringify(before.get(key)))
      document.set(key, YamlFile.parse(formatYaml(value), earlier.path).document.contents);
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

function literal(value: unknown, indent: string): string {
  if (Array.isArray(value)) return `[${value.map((each) => literal(each, indent)).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const lines = Object.entries(value)
    .filter(([, each]) => each !== undefined)
    .map(
      ([key, each]) =>
        `${indent}  ${/^[a-z]\w*$/i.test(key) ? key : JSON.stringify(key)}: ${literal(each, `${indent}  `)},\n`,
    );
  return `{\n${lines.join('')}${indent}}`;
}

/** The same task as a scenario file. */
export function taskCode(task: TaskInput): string {
  return `import { defineArmScenario } from 'droplab/hardware';

export default defineArmScenario((twin) => {
  const task = twin.task(${literal({ ...task, format: undefined }, '  ')});

  // The task is a whole scenario, and any of its keys can be replaced here. docs/scenarios.md describes them.
  return {
    ...task,
    // \`to\` has a value for each name in \`task.state\`. A cost that you add also counts against \`task.solvedAt\`.
    reward: (from, action, to, info) => task.reward(from, action, to, info),
  };
});
`;
}
