export type ServoProtocol = 'feetech' | 'dynamixel1' | 'dynamixel2';

/** By the number in a servo's model register. */
export const SERVO_MODELS: Record<ServoProtocol, Partial<Record<number, string>>> = {
  feetech: { 777: 'STS3215', 2825: 'STS3250' },
  dynamixel1: { 12: 'AX-12', 29: 'MX-28' },
  dynamixel2: {
    30: 'MX-28',
    1020: 'XM430-W350',
    1030: 'XM430-W210',
    1060: 'XL430-W250',
    1120: 'XM540-W270',
    1130: 'XM540-W150',
    1190: 'XL330-M077',
    1200: 'XL330-M288',
  },
};
