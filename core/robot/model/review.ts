import type { Problem } from '../../errors.ts';
import { sum } from '../../math/statistics.ts';
import { shown } from '../../text.ts';
import { principalAxes } from './inertia.ts';
import { dofName, slides } from './joints.ts';
import { rigidBodies } from './lookup.ts';
import type { Joint, Link, Robot } from './robot.ts';
import { reachOf } from './extent.ts';

type Finding = [cause: string, remedy: string];

const FIX_INERTIA = 'Export the inertia again, in kg·m² about the centre of mass.';

/** What looks wrong in a robot that nevertheless loads. */
export function reviewRobot(robot: Robot): Problem[] {
  const bodies = rigidBodies(robot);
  const about = (place: string, findings: Finding[]): Problem[] =>
    findings.map(([cause, remedy]) => ({ kind: 'input', place, cause, remedy }));
  const carried = new Map<string | null, number>();
  for (const { name, parent, inertial } of robot.links.toReversed()) {
    carried.set(name, (carried.get(name) ?? 0) + inertial.mass);
    carried.set(parent, sum([carried.get(parent) ?? 0, carried.get(name) ?? 0]));
  }
  return robot.links.flatMap((link) => {
    const weightless: Finding[] =
      link.joint.dofs.length > 0 && carried.get(link.name) === 0
        ? [['moves nothing that has mass, so its motion is undefined', 'Give its link a mass.']]
        : [];
    return [
      ...about(`link ${link.name}`, bodies.get(link.name) === null ? [] : reviewInertia(link)),
      ...about(`joint ${link.joint.name}`, [...weightless, ...reviewLimits(link.joint)]),
    ];
  });
}

function reviewInertia({ inertial: { mass, com, moment }, visuals, collisions }: Link): Finding[] {
  if (mass === 0) return [];
  const [least, middle, most] = principalAxes(moment).moments;
  if (least <= 0) return [[`has a mass, but a principal moment of ${shown(least)}`, FIX_INERTIA]];
  if (least + middle < most * (1 - 1e-6))
    return [['has moments that no body can have: the two smaller sum to less than the largest', FIX_INERTIA]];
  const shapes = [...visuals, ...collisions];
  if (shapes.length === 0 || shapes.some(({ placeholder }) => placeholder)) return [];
  const reach = Math.max(...shapes.map(reachOf));
  if (Math.hypot(...com) > 1.5 * reach)
    return [['has its centre of mass outside its shapes', 'Check the origin of its inertia, and its units.']];
  const gyration = Math.sqrt(most / mass);
  if (gyration > 2 * reach || gyration < reach / 200) {
    return [
      [
        `has the inertia of a body of about ${shown(Number(gyration.toPrecision(2)))} m, but shapes of ${shown(Number(reach.toPrecision(2)))} m`,
        FIX_INERTIA,
      ],
    ];
  }
  return [];
}

function reviewLimits(joint: Joint): Finding[] {
  return joint.dofs.flatMap(({ lower, upper }, i): Finding[] => {
    const which = joint.dofs.length > 1 ? `${dofName(joint, i)} ` : '';
    const span = upper - lower;
    if (span === 0)
      return [
        [
          `${which}has equal limits, so it cannot move while they are enforced`,
          'Widen them, or make the joint fixed.',
        ],
      ];
    if (!slides(joint.type, i) && span > 40 && span <= 1_440)
      return [
        [
          `${which}has limits of ${shown(lower)} and ${shown(upper)}, which look like degrees`,
          'Give them in radians.',
        ],
      ];
    return [];
  });
}
