import { dirname, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInside } from '../core/io/files.ts';
import { loadRobot, type LoadOptions } from '../core/robot/load.ts';
import { planReaching } from '../core/robot/reaching.ts';

export interface RobotChoice extends LoadOptions {
  file: string;
  tip?: string | undefined;
}

/** Names come from a user's file, so they enter the script only as JSON. */
function literal(value: unknown): string {
  return JSON.stringify(value);
}

function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

/** Relative if the two are near each other, so that they can be moved together. */
function addressOf(robot: string, scenario: string): string {
  if (!isInside(robot, dirname(dirname(scenario)))) return pathToFileURL(robot).href;
  return relative(dirname(scenario), robot).split(sep).map(encodeURIComponent).join('/');
}

/** Rewrites the robot template's constants for one robot. */
export async function fillRobotTemplate(
  template: string,
  { file, tip: chosenTip, within, ...choices }: RobotChoice,
  scenarioFile: string,
): Promise<string> {
  const options: LoadOptions = { ...choices, base: 'fixed' };
  const { tip, joints, goal } = planReaching(await loadRobot(file, { ...options, within }), chosenTip);
  const address = literal(addressOf(resolve(file), scenarioFile));
  const rows = joints.map(
    ({ name, home, speed }) =>
      `  { name: ${literal(name)}, home: ${rounded(home)}, speed: ${rounded(speed)} },\n`,
  );
  const values: Record<string, string> = {
    robot: `await loadRobot(new URL(${address}, import.meta.url), ${literal(options)})`,
    JOINTS: `[\n${rows.join('')}]`,
    TIP: literal(tip),
    GOAL: `[${goal.map((value) => Number(value.toFixed(5))).join(', ')}]`,
  };
  return template.replace(
    /^(const (robot|JOINTS|TIP|GOAL)\b[^=]*= ).*;/gm,
    (_, start: string, name: string) => `${start}${values[name]};`,
  );
}
