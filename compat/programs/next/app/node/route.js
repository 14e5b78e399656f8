import { tryFeatures } from '../../../bundled/features.mjs';

export async function POST(request) {
  return Response.json(await tryFeatures(await request.text()));
}
