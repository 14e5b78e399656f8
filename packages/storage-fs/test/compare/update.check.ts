import { test } from 'vitest';
import { needTools } from '../../../../test/support/tools.js';
import { compareWithCreate } from '../support/mirrors.js';

test("an update with delete holds what a new archive would, also when it starts from other tools' archives", async (context) => {
  needTools(context, 'zip', 'bsdtar', '7zz', 'python3');
  await compareWithCreate(2, 400, ['zip', 'bsdtar', '7zz', 'python']);
});
