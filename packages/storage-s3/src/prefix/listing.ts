import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import { addressOf, fault, type ObjectAddress } from '../place.js';
import { required, send } from '../request.js';
import type { Scope } from '../scope.js';
import { lookUp } from '../stored-object.js';

/** What a listing tells of an object. */
export interface Listed {
  readonly key: string;
  readonly size: number;
  readonly tag: string;
  readonly modified: number;
}

/** Keys are listed in the order of their bytes in UTF-8, in which surrogates come after all else. */
export function isAfter(key: string, other: string): boolean {
  let at = 0;
  while (at < key.length && key[at] === other[at]) at++;
  return (key.codePointAt(at) ?? -1) > (other.codePointAt(at) ?? -1);
}

/** The objects under the key of `folder`, in order. */
export async function* listObjects(
  folder: ObjectAddress,
  scope: Scope,
  startAfter?: string,
): AsyncGenerator<Listed> {
  const { Key: Prefix, ...bucket } = addressOf(folder);
  let next: string | undefined;
  do {
    // XML cannot carry every character that a key may have.
    const input = {
      ...bucket,
      Prefix,
      StartAfter: startAfter,
      ContinuationToken: next,
      EncodingType: 'url' as const,
    };
    yield* await send(folder, scope, {
      command: () => new ListObjectsV2Command(input),
      read({ Contents = [], IsTruncated, NextContinuationToken, EncodingType }) {
        // A page must say that it is the last, or a part of the listing could pass for the whole.
        next = required(IsTruncated, 'end')
          ? required(NextContinuationToken || undefined, 'next page')
          : undefined;
        return Contents.map(({ Key = '', Size, ETag, LastModified }) => ({
          key: EncodingType === 'url' ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key,
          size: required(Size, 'size'),
          tag: required(ETag, 'ETag'),
          modified: required(LastModified, 'time').getTime(),
        }));
      },
    });
  } while (next);
}

/** What a listing would tell of one object. It needs no right to list. */
export async function lookUpObject(folder: ObjectAddress, scope: Scope, key: string): Promise<Listed> {
  const place = { ...folder, key };
  const object = await lookUp(place, scope);
  if (!object) throw fault(place, 'NOT_FOUND', 'does not exist');
  return { key, size: object.size, tag: object.tag, modified: object.modified ?? Date.now() };
}
