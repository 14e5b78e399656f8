// A throwaway Ceph cluster with an S3 gateway, in memory and on free loopback ports. It needs Debian's
// radosgw, ceph-mon and ceph-osd. Tests call `startCeph`; `node scripts/ceph.mjs COMMAND…` runs a
// command beside a cluster, with the AWS variables set.
import { execFile, spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const CEPH_TOOLS = ['ceph', 'ceph-mon', 'ceph-osd', 'radosgw', 'radosgw-admin', 'setpriv'];
/** Beside the standard storage class and no encryption, the cluster offers these. */
export const STORAGE_CLASS = 'STANDARD_IA';
export const KMS_KEY_ID = 'test-key';

const START_LIMIT_MS = 240_000;

export async function freePorts(count) {
  const probes = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const ports = probes.map((probe) => probe.address().port);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return ports;
}

function configuration(folder, monitorPort, gatewayPort) {
  return `[global]
fsid = ${randomUUID()}
mon host = v2:127.0.0.1:${monitorPort}
public addr = 127.0.0.1
cluster addr = 127.0.0.1
ms bind msgr1 = false
auth cluster required = none
auth service required = none
auth client required = none
# An encrypted link, which the gateway would ask for, needs authentication.
ms mon client mode = crc
run dir = ${folder}
log file = ${folder}/$name.log
admin socket =
crash dir = ${folder}

mon data = ${folder}/mon
mon cluster log file = ${folder}/cluster.log
mon data avail crit = 0
# Each new pool waits for the monitor's next proposal.
paxos propose interval = 0.05

osd data = ${folder}/osd
osd objectstore = memstore
memstore device bytes = 16G
osd class load list = *
osd class default list = *
osd crush chooseleaf type = 0
osd pool default size = 1
osd pool default pg num = 1
osd pool default pgp num = 1
osd pool default pg autoscale mode = off

rgw data = ${folder}/rgw
rgw frontends = beast endpoint=127.0.0.1:${gatewayPort}
rgw thread pool size = 32
# Replaced objects would otherwise stay in memory for hours.
rgw gc max objs = 1
rgw gc obj min wait = 2
rgw gc processor period = 2
rgw crypt require ssl = false
rgw crypt s3 kms backend = testing
rgw crypt s3 kms encryption keys = ${KMS_KEY_ID}=${randomBytes(32).toString('base64')}

[mon]
public addr = v2:127.0.0.1:${monitorPort}
`;
}

/** With these, an AWS client looks for credentials nowhere else and contacts no other host. */
function awsVariables(endpoint, { accessKeyId, secretAccessKey }) {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_REGION: 'us-east-1',
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: '',
    AWS_PROFILE: '',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** Resolves to `{ endpoint, credentials, env, stop }` once the gateway answers. It has no bucket yet. */
export async function startCeph() {
  const folder = mkdtempSync(join(tmpdir(), 'zipwright-ceph-'));
  for (const name of ['mon', 'osd', 'rgw']) mkdirSync(join(folder, name));
  const [monitorPort, gatewayPort] = await freePorts(2);
  const env = { ...process.env, CEPH_CONF: join(folder, 'ceph.conf') };
  writeFileSync(env.CEPH_CONF, configuration(folder, monitorPort, gatewayPort));
  const endpoint = `http://127.0.0.1:${gatewayPort}`;
  const credentials = { accessKeyId: 'tester', secretAccessKey: randomBytes(16).toString('hex') };

  const signal = AbortSignal.timeout(START_LIMIT_MS);
  // The kernel ends each program when this process dies, however that happens.
  const tied = (line) => ['setpriv', ['--pdeathsig', 'KILL', ...line.split(' ')]];
  const run = (line) => promisify(execFile)(...tied(line), { env, signal });
  const daemons = [];
  const startDaemon = (line) => {
    const child = spawn(...tied(`${line} -f`), { env, stdio: 'ignore' });
    daemons.push({ child, exited: once(child, 'exit') });
  };
  const stop = async () => {
    for (const { child } of daemons) child.kill('SIGKILL');
    await Promise.allSettled(daemons.map(({ exited }) => exited));
    rmSync(folder, { recursive: true, force: true });
  };

  try {
    await run('ceph-mon -i a --mkfs');
    startDaemon('ceph-mon -i a');
    await run('ceph osd create');
    await run('ceph-osd -i 0 --mkfs');
    startDaemon('ceph-osd -i 0');
    const { accessKeyId: user, secretAccessKey: secret } = credentials;
    await run(
      `radosgw-admin user create --uid ${user} --display-name ${user} --access-key ${user} --secret ${secret}`,
    );
    const placement = `placement add --placement-id default-placement --storage-class ${STORAGE_CLASS}`;
    await run(`radosgw-admin zonegroup ${placement} --rgw-zonegroup default`);
    await run(`radosgw-admin zone ${placement} --rgw-zone default --data-pool default.rgw.buckets.data`);
    startDaemon('radosgw -n client.admin');
    while (!(await fetch(endpoint, { method: 'HEAD', signal }).catch(() => false)))
      await sleep(100, 0, { signal });
  } catch (error) {
    await stop();
    throw error;
  }
  return { endpoint, credentials, env: awsVariables(endpoint, credentials), stop };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [command, ...args] = process.argv.slice(2);
  if (!command) {
    console.error('Usage: node scripts/ceph.mjs COMMAND…');
    process.exit(2);
  }
  const { env, stop } = await startCeph();
  const child = spawn(command, args, { env: { ...process.env, ...env }, stdio: 'inherit' });
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => child.kill(name));
  const [status] = await once(child, 'exit').finally(stop);
  process.exitCode = status ?? 1;
}
