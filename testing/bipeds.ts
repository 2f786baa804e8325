import { loadRobot } from '../core/index.ts';
import type { Biped, Board } from '../scenarios/scenes/biped.ts';
import { referencePath } from './reference.ts';

/** DART's own files, stood on z, in the pose and with the board's offset of its tutorial. */
export async function dartBiped(): Promise<[Biped, Board]> {
  const [robot, board] = await Promise.all(
    ['biped', 'skateboard'].map((name) =>
      loadRobot(referencePath('robots', 'dart', 'skel', `${name}.skel`), {
        basePose: { rotation: [Math.PI / 2, 0, 0] },
      }),
    ),
  );
  const stance = ['left', 'right'].flatMap((side) =>
    Object.entries({ thigh: [0.15, 0, 0], shin: [-0.4], heel: [0.25, 0] }).map(
      ([joint, q]) => [`j_${joint}_${side}`, q] as const,
    ),
  );
  return [
    { robot, torso: 'h_abdomen', feet: ['h_heel_left', 'h_heel_right'], stance: Object.fromEntries(stance) },
    { robot: board, drop: 0.1 },
  ];
}
