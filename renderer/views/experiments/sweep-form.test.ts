import { expect, test } from 'vitest';
import { SETTING_FIELDS } from '../../../core/scenario/settings.ts';
import { settingsOf } from './sweep-form.ts';

test('auto is a policy by name, and for a number leaves it to the search', () => {
  const row = (key, text) => ({ field: SETTING_FIELDS.find((field) => field.key === key), text });
  expect(
    settingsOf([row('policy', 'auto, Neural'), row('restarts', 'auto, 2'), row('model', 'auto')]),
  ).toEqual({
    settings: { model: 'auto' },
    vary: { policy: ['auto', 'neural'], restarts: [null, 2] },
  });
});
