import { badInput } from '../../../core/errors.ts';
import { range } from '../../../core/math/vectors.ts';
import type { Log } from '../../../core/runs/import/log.ts';
import { matchColumns, type ColumnChoices, type Matching } from '../../../core/runs/import/matching.ts';
import { listed } from '../../../core/text.ts';

const COMMAND_WORDS = [
  'action',
  'actions',
  'command',
  'commanded',
  'cmd',
  'goal',
  'target',
  'desired',
  'des',
  'setpoint',
  'ref',
];
const POSITION_WORDS = ['observation', 'obs', 'state', 'measured', 'meas', 'present', 'actual'];
/** These go with either. LeRobot's older data sets put `main` before each joint. */
const NEUTRAL_WORDS = ['pos', 'position', 'positions', 'angle', 'joint', 'q', 'main'];
/** A list with such a word in a title holds no positions. */
const RATE_WORDS = ['vel', 'velocity', 'speed', 'torque', 'effort', 'current', 'load'];

type Kind = 'position' | 'command';

export interface JointColumns {
  /** Its index in the arm. */
  joint: number;
  position: number;
  command: number;
}

/** In lower case, without a unit in brackets at the end. */
export function wordsOf(title: string): string[] {
  const bare = title.replace(/[([][^([\d][^([]*[)\]]\s*$/, '');
  return (
    bare
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .toLowerCase()
      .match(/\p{L}+|\p{N}+/gu) ?? []
  );
}

/** What a column holds, by the words of its title other than the joint's name. */
function kindOf(words: readonly string[]): Kind | undefined {
  const telling = words.filter((word) => !NEUTRAL_WORDS.includes(word));
  if (telling.every((word) => POSITION_WORDS.includes(word))) return 'position';
  return telling.every((word) => COMMAND_WORDS.includes(word)) ? 'command' : undefined;
}

function namedColumn(titles: readonly string[][], joint: string, kind: Kind): number {
  const name = wordsOf(joint);
  return titles.findIndex((words) => {
    const at = words.findIndex((_, start) => name.every((word, i) => words[start + i] === word));
    return at >= 0 && kindOf(words.toSpliced(at, name.length)) === kind;
  });
}

/** The parts of a list such as `action`, whatever their own names. */
function listColumns(titles: readonly string[][], kind: Kind): number[] {
  const heads =
    kind === 'command' ? COMMAND_WORDS : ['observation state', 'state', 'q', 'position', 'measured'];
  return range(titles.length).filter(
    (column) =>
      heads.some((head) => titles[column].join(' ').startsWith(`${head} `)) &&
      !titles[column].some((word) => RATE_WORDS.includes(word)),
  );
}

/** The columns of each joint that has both. `choices` names them as JOINT and JOINT.command. */
export function findJointColumns(
  log: Log,
  joints: readonly string[],
  choices: ColumnChoices = {},
): { columns: JointColumns[]; roles: Matching['roles'] } {
  const titles = log.header?.map(wordsOf) ?? [];
  const guess = (kind: Kind): number[] => {
    const named = joints.map((joint) => namedColumn(titles, joint, kind));
    const inOrder = listColumns(titles, kind);
    return named.every((column) => column < 0) && inOrder.length === joints.length ? inOrder : named;
  };
  const variables = (suffix: string): { name: string; unit: string }[] =>
    joints.map((joint) => ({ name: joint + suffix, unit: '' }));
  const { state, actions, roles } = matchColumns(
    log,
    { state: variables(''), actions: variables('.command') },
    choices,
  );
  const positions = guess('position');
  const commands = guess('command');
  // An empty choice leaves a joint out.
  const settle = ({ name, column }: Matching['state'][number], guessed: number): number =>
    column >= 0 || Object.hasOwn(choices, name) ? column : guessed;
  const columns = joints
    .map((_, joint) => ({
      joint,
      position: settle(state[joint], positions[joint]),
      command: settle(actions[joint], commands[joint]),
    }))
    .filter(({ position, command }) => position >= 0 && command >= 0);
  if (columns.length === 0)
    throw badInput(
      log.place,
      `has no measured and commanded position of ${listed(joints)}; it has ${log.header ? listed(log.header) : `${log.width} columns without names`}`,
      `Say which they are, as in --column "${joints[0]}=2" --column "${joints[0]}.command=3". For a run of Droplab, give its folder.`,
    );
  return { columns, roles };
}
