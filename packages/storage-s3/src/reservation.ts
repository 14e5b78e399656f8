// Ceph ignores the condition on the completion of an upload, but keeps it on a `PUT`. So where a key that must be
// free cannot be looked at, an empty object takes it for the moment between the last part and the completion.
// In a bucket that keeps versions, Ceph 16 lets that `PUT` pass too. The old object is then an earlier version.
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import type { Attributes } from './attributes.js';
import { addressOf, hostOf, type ObjectAddress } from './place.js';
import { publish } from './publish.js';
import { send } from './request.js';
import { Scope } from './scope.js';
import { singlePut } from './single-put.js';
import { isSameTag, lookUpIfAllowed } from './stored-object.js';

/** Amazon documents the condition on a completion. */
export async function needsReservation({ client }: ObjectAddress): Promise<boolean> {
  return !/^$|\.amazonaws\.com(\.cn)?(?![\w.-])/i.test(await hostOf(client));
}

/** Gives the tag of the empty object, or fails with `CONFLICT` if the key is taken. */
export async function reserve(place: ObjectAddress, scope: Scope, attributes: Attributes): Promise<string> {
  const empty = await singlePut(place, scope, attributes, new Uint8Array(), undefined);
  return publish(place, scope, empty, null, async () => true);
}

/** Removes the empty object, unless another is seen in its place. It runs after the write's own scope has ended. */
export async function cancelReservation(place: ObjectAddress, tag: string): Promise<void> {
  const scope = new Scope();
  const object = await lookUpIfAllowed(place, scope);
  if (object !== 'hidden' && !(object && isSameTag(object.tag, tag))) return;
  await send(place, scope, { command: () => new DeleteObjectCommand(addressOf(place)), read: () => {} });
}
