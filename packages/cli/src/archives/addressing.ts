// Whether a request names its bucket in the path, or in the host name as Amazon prefers.
import dns from 'node:dns';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

function readConfig(): string {
  const path = process.env.AWS_CONFIG_FILE || join('~', '.aws', 'config');
  try {
    return readFileSync(path.replace(/^~(?=[\\/])/, homedir), 'utf8');
  } catch {
    // The SDK also does without a file that it cannot read.
    return '';
  }
}

/** The profile's `addressing_style`, which the AWS command reads and the SDK does not. */
function configuredStyle(): string | undefined {
  const profile = process.env.AWS_PROFILE || 'default';
  const section = readConfig()
    .split(/^\[/m)
    .find((text) => /^\s*(?:profile\s+)?"?(.*?)"?\s*\]/.exec(text)?.[1] === profile);
  return /^\s+addressing_style\s*=\s*(path|virtual)/m.exec(section ?? '')?.[1];
}

/** `endpoint` is absent for Amazon itself. */
export async function needsPathStyle(endpoint: string | undefined, bucket: string): Promise<boolean> {
  const style = configuredStyle();
  if (style || !endpoint) return style === 'path';
  const { hostname } = new URL(endpoint);
  // A bucket cannot be a subdomain of an IP address, nor of a bare name such as `localhost`.
  if (/^([^.]+|[\d.]+|\[.*)$/.test(hostname)) return true;
  return new Promise((resolve) => dns.lookup(`${bucket}.${hostname}`, {}, (error) => resolve(!!error)));
}
