'use client';
import { useEffect, useState } from 'react';
import { unzipBytes, zipBlob } from 'zipwright';

async function roundTrip() {
  const options = { password: 'secret' };
  const files = await unzipBytes(await zipBlob({ a: 'Hello '.repeat(1e6) }, options), options);
  return `${files.a.length} bytes`;
}

export default function Page() {
  const [outcome, setOutcome] = useState();
  useEffect(() => void roundTrip().catch(String).then(setOutcome), []);
  return outcome && <output>{outcome}</output>;
}
