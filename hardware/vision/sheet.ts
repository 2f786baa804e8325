// The sheet that is printed once. Its upper part is a board that calibrates a camera, and its lower part has markers to cut
// out for objects. The board's frame has its origin in the middle, x to the right, y up the page, and is in metres.
import { range, type Vector } from '../../core/math/vectors.ts';

/** Cells along a marker's side: four of its code, and a black border. They are those of OpenCV's DICT_4X4_50. */
export const CELLS = 6;
export const OBJECT_MARKER_SIZE = 0.035;
export const LAST_OBJECT_MARKER = 37;

/** Per marker, its cells row by row from the top left: 1 for white. */
export type MarkerCells = (id: number) => Uint8Array;

const BOARD = { pitch: 0.048, marker: 0.034 };
/** In millimetres. It fits within the margins of both A4 and Letter. */
const PAGE = { width: 190, height: 254, middle: [95, 92], strip: 223, square: 50 };
const CUT_OUT = [0, 1, 2];

const PLACES = range(16).map((cell): Vector => [
  ((cell % 4) - 1.5) * BOARD.pitch,
  (1.5 - Math.floor(cell / 4)) * BOARD.pitch,
]);
const CORNER_CELLS = [0, 3, 15, 12];

/** The crosses that the tip touches, in the order of their numbers. */
export const CROSSES: readonly Vector[] = CORNER_CELLS.map((cell) => PLACES[cell]);

export const BOARD_MARKERS = PLACES.filter((_, cell) => !CORNER_CELLS.includes(cell)).map((centre, k) => ({
  id: LAST_OBJECT_MARKER + 1 + k,
  centre,
  size: BOARD.marker,
}));

/** Half the side of the board's paper. */
export const BOARD_REACH = 2 * BOARD.pitch;

/** A marker's corners, in the order in which a detector gives them. */
export function cornersAround([x, y]: Vector, size: number): Vector[] {
  return [
    [-1, 1],
    [1, 1],
    [1, -1],
    [-1, -1],
  ].map(([right, up]) => [x + (right * size) / 2, y + (up * size) / 2]);
}

function markerPath(cells: Uint8Array, [x, y]: Vector, size: number): string {
  const black = range(CELLS * CELLS)
    .filter((cell) => cells[cell] === 0)
    .map((cell) => `M${cell % CELLS} ${Math.floor(cell / CELLS)}h1v1h-1z`);
  return `<path transform="translate(${x - size / 2} ${y - size / 2}) scale(${size / CELLS})" d="${black.join('')}"/>`;
}

function text(x: number, y: number, size: number, words: string): string {
  return `<text x="${x}" y="${y}" font-size="${size}" text-anchor="middle">${words}</text>`;
}

/** At its true size. */
export function sheetSvg(cellsOf: MarkerCells): string {
  const { width, height, middle, strip, square } = PAGE;
  const onPage = ([x, y]: Vector): number[] =>
    [middle[0] + 1000 * x, middle[1] - 1000 * y].map((value) => Number(value.toFixed(3)));
  const line = 'fill="none" stroke="#000" stroke-width="0.3"';
  const crosses = CROSSES.map(onPage).flatMap(([x, y], k) => [
    `<path d="M${x - 10} ${y}h20M${x} ${y - 10}v20" ${line}/><circle cx="${x}" cy="${y}" r="5" ${line}/>`,
    text(x + 10, y - 6, 7, String(k + 1)),
  ]);
  const cutOut = CUT_OUT.flatMap((id, k) => {
    const x = middle[0] + (k - 1) * (square + 8);
    return [
      `<rect x="${x - square / 2}" y="${strip - square / 2}" width="${square}" height="${square}" ${line} stroke-dasharray="1 2"/>`,
      markerPath(cellsOf(id), [x, strip], 1000 * OBJECT_MARKER_SIZE),
      text(x, strip + square / 2 + 4.5, 3.5, `Marker ${id}`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}mm" height="${height}mm" viewBox="0 0 ${width} ${height}" font-family="Arimo, Arial, sans-serif">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...BOARD_MARKERS.map(({ id, centre, size }) => markerPath(cellsOf(id), onPage(centre), 1000 * size)),
    ...crosses,
    `<path d="M45 185v3v-1.5h100v-1.5v3" ${line}/>`,
    text(middle[0], 193, 3.5, 'Print at 100%: the line above is 100 mm long. Cut off the markers below.'),
    ...cutOut,
    '</svg>\n',
  ].join('\n');
}
