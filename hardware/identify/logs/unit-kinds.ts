/** What a table's positions may be in. `normalised` is LeRobot's −100 to 100 over a joint's travel. */
export const UNIT_KINDS = ['normalised', 'degrees', 'radians', 'ticks'] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];
