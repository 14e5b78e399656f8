// Starts Debian's browsers on a page, each with a new profile. Playwright drives only its own builds of Firefox and
// WebKit, so here nothing drives them: the page talks to its server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FIREFOX_PREFERENCES = {
  // With no names resolved, whatever the lines below miss still reaches no host.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'app.normandy.enabled': false,
  'app.update.auto': false,
  'browser.aboutwelcome.enabled': false,
  'browser.newtabpage.enabled': false,
  'browser.preonboarding.enabled': false,
  'browser.region.update.enabled': false,
  'browser.safebrowsing.downloads.enabled': false,
  'browser.safebrowsing.malware.enabled': false,
  'browser.safebrowsing.phishing.enabled': false,
  'browser.search.update': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.healthreport.uploadEnabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.usage.uploadEnabled': false,
  'dom.push.connection.enabled': false,
  'extensions.getAddons.cache.enabled': false,
  'extensions.systemAddon.update.enabled': false,
  'extensions.update.enabled': false,
  'media.gmp-manager.updateEnabled': false,
  'termsofuse.bypassNotification': true,
  'toolkit.telemetry.enabled': false,
  'toolkit.telemetry.unified': false,
};

/** Safari has the origin private file system by default, and WebKitGTK only on request. */
const WEBKIT_FEATURES = '+StorageAPI,+FileSystem,+FileSystemWritableStream,+AccessHandle';

function miniBrowser() {
  const paths = readdirSync('/usr/lib').map((name) => `/usr/lib/${name}/webkit2gtk-4.1/MiniBrowser`);
  return paths.find(existsSync);
}

/** For each browser, the programs that show it to be installed, and its command line. */
export const BROWSERS = {
  Firefox: {
    tools: ['firefox-esr'],
    prepare(profile) {
      const lines = Object.entries(FIREFOX_PREFERENCES).map(
        ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
      );
      writeFileSync(join(profile, 'user.js'), lines.join(''));
      return ['firefox-esr', '--headless', '--no-remote', '--profile', profile];
    },
  },
  WebKit: {
    tools: ['WebKitWebDriver', 'xvfb-run'],
    prepare: () => ['xvfb-run', '--auto-servernum', miniBrowser(), `--features=${WEBKIT_FEATURES}`],
  },
};

/** Opens a page. `ended` rejects with the browser's output once the browser has gone. */
export function startBrowser(name, url) {
  const profile = mkdtempSync(join(tmpdir(), 'zipwright-browser-'));
  const [program, ...args] = BROWSERS[name].prepare(profile);
  const env = {
    PATH: process.env.PATH,
    HOME: profile,
    TMPDIR: profile,
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    MOZ_CRASHREPORTER_DISABLE: '1',
    // Without a graphics card, compositing takes the cores from the page.
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
  };
  // A group of its own, so that one signal ends its helpers and its X server too.
  const child = spawn(program, [...args, url], { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (log += text));
  const kill = () => child.exitCode === null && !child.signalCode && process.kill(-child.pid);
  // The group gets no signal that is meant for this process, such as that of Ctrl+C.
  const interrupt = (signal) => {
    kill();
    process.kill(process.pid, signal);
  };
  process.once('exit', kill).once('SIGINT', interrupt).once('SIGTERM', interrupt);
  const ended = once(child, 'close').then(() => Promise.reject(new Error(`${name} has ended:\n${log}`)));
  const gone = ended.catch(() => {});
  return {
    ended,
    async stop() {
      process.off('exit', kill).off('SIGINT', interrupt).off('SIGTERM', interrupt);
      kill();
      await gone;
      rmSync(profile, { recursive: true, maxRetries: 5 });
    },
  };
}
