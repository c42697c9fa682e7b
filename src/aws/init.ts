// Copies the deployable service out of the installed package.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { assetPath } from '../assets.js';
import { FanfoldError } from '../errors.js';
import { fileError } from '../storage/errors.js';

/** Built, so older ones hold nothing of the user's. */
const ARTIFACTS = ['dist/worker.zip', 'dist/deploy-region.cjs'];
const SETTINGS = [
  'serverless.yml',
  'infra/outputs.yml',
  'infra/read-access.cjs',
  'infra/roles.yml',
  'infra/work-bucket.yml',
];

/** `osls` depends on the AWS SDK, whose releases after the first week of January 2027 need Node 22. */
const LAST_DAY_FOR_NODE_20 = '2027-01-01';

export interface WrittenService {
  written: string[];
  /** Where the earlier contents of replaced files now are. */
  backups: string[];
  /** The command that installs `serverless` in the folder. */
  install: string;
}

/** Without `force`, writes nothing if a file that differs is in the way. An existing package.json is never touched. */
export function writeService(folder: string, { force = false } = {}): WrittenService {
  try {
    const inPackage = (name: string): Buffer => readFileSync(assetPath(`../${name}`));
    const files = new Map([...SETTINGS, ...ARTIFACTS].map((name) => [join(folder, name), inPackage(name)]));
    const inTheWay = [...files].filter(([path, content]) => existsSync(path) && !content.equals(readFileSync(path)));
    if (inTheWay.length > 0 && !force) {
      throw new FanfoldError('setup', `would overwrite ${inTheWay.map(([path]) => path).join(', ')}`, {
        hint: 'Name another folder, or add --force, which keeps a copy of each setting file that it replaces.',
      });
    }
    const backups = inTheWay
      .map(([path]) => path)
      .filter((path) => !ARTIFACTS.some((name) => path === join(folder, name)))
      .map(backUp);

    const { osls } = (JSON.parse(String(inPackage('package.json'))) as { devDependencies: { osls: string } })
      .devDependencies;
    const manifest = join(folder, 'package.json');
    if (!existsSync(manifest)) {
      files.set(manifest, Buffer.from(`${JSON.stringify({ private: true, devDependencies: { osls } }, null, 2)}\n`));
    }
    for (const [path, content] of files) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    }
    const install = `npm install${files.has(manifest) ? '' : ` --save-dev "osls@${osls}"`}${versionLimit()}`;
    return { written: [...files.keys()], backups, install };
  } catch (error) {
    throw fileError(error, 'write', `the service in ${folder}`);
  }
}

function versionLimit(): string {
  return parseInt(process.versions.node) < 22 ? ` --before ${LAST_DAY_FOR_NODE_20}` : '';
}

function backUp(path: string): string {
  let backup = `${path}.old`;
  while (existsSync(backup)) backup += '.old';
  renameSync(path, backup);
  return backup;
}
