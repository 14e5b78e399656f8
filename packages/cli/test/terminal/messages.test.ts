import { expect, test } from 'vitest';
import { withoutSecrets } from '../../src/terminal/messages.js';

test('credentials and queries leave any URL in a message', () => {
  expect(withoutSecrets("Cannot add https://me:p@ss@host/a.zip?sig=a:b: gone. See 'http://u:p@h/#x'.")).toBe(
    "Cannot add https://host/a.zip: gone. See 'http://h/'.",
  );
});
