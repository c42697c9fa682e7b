// Delta Lake, Iceberg and Hudi keep deleted and replaced rows in their folders, and only their logs say which.
import { FanfoldError } from '../../errors.js';
import type { InputFile } from '../types.js';

const FORMAT_BY_LOG_FOLDER = new Map([
  ['_delta_log', 'a Delta Lake'],
  ['.hoodie', 'a Hudi'],
]);
const ICEBERG_FOLDER = 'metadata';
const ICEBERG_METADATA = /^((v\d+|\d{5,}-[\w-]+)(\.gz)?\.metadata\.json(\.gz)?|version-hint\.text)$/;
const TABLE_FILE = /\.(parquet|orc|avro)$/i;
/** What lies between a table's folder and a data file: partitions by key or by date, and above them Iceberg's `data`. */
const PARTITIONS_AND_FILE = /(?<=[^/]\/)([^/]+=[^/]*\/|[\d-]+\/)*[^/]*$/;
const DATA_FOLDER = /(?<=[^/]\/)data\/$/;
/** Each costs three requests on S3. */
const MAX_FOLDERS_PROBED = 8;

export interface Table {
  /** With a slash at the end. */
  folder: string;
  /** With its article. */
  format: string;
}

/** The table that the folder `name` within `parent` gives away. */
export function tableByFolder(parent: string, name: string): Table | undefined {
  const format = FORMAT_BY_LOG_FOLDER.get(name);
  return format ? { folder: parent, format } : undefined;
}

/** The table that the file `name` within `parent` gives away. */
export function tableByFile(parent: string, name: string): Table | undefined {
  if (!ICEBERG_METADATA.test(name) || !`/${parent}`.endsWith(`/${ICEBERG_FOLDER}/`)) return undefined;
  return { folder: parent.slice(0, -`${ICEBERG_FOLDER}/`.length), format: 'an Iceberg' };
}

/** Iceberg's metadata is not hidden, and may be read as the JSON that it is. */
export function isTableData(path: string, { folder }: Table): boolean {
  return path.startsWith(folder) && !path.startsWith(`${ICEBERG_FOLDER}/`, folder.length);
}

export function tableError({ folder, format }: Table): FanfoldError {
  const problem = 'its files also hold deleted and replaced rows, and Fanfold does not read the log that says which';
  return new FanfoldError('input', `${folder || './'} is ${format} table: ${problem}`, {
    hint: 'Export the table to plain Parquet files and read those. A file that is named by itself is still read.',
  });
}

/**
 * For an input inside a table, or a glob that passes its log by. `namesIn` gives some of the names in a folder, and
 * none where it cannot list. `wasListed` spares the folders that the listing has already shown.
 */
export async function refuseEnclosingTables(
  files: InputFile[],
  namesIn: (folder: string) => Promise<string[]>,
  wasListed: (folder: string) => boolean = () => false,
): Promise<void> {
  const candidates = new Set<string>();
  for (const { uri } of files) {
    if (!TABLE_FILE.test(uri)) continue;
    const folder = uri.replace(PARTITIONS_AND_FILE, '');
    candidates.add(folder).add(folder.replace(DATA_FOLDER, ''));
    if (candidates.size >= MAX_FOLDERS_PROBED) break;
  }
  const probes = [...candidates]
    .filter((folder) => !wasListed(folder))
    .flatMap((folder) =>
      [...FORMAT_BY_LOG_FOLDER.keys(), ICEBERG_FOLDER].map(async (child) => {
        const names = await namesIn(`${folder}${child}/`);
        return names.map((name) => tableByFolder(folder, child) ?? tableByFile(`${folder}${child}/`, name));
      }),
    );
  const table = (await Promise.all(probes)).flat().find((found) => found !== undefined);
  if (table) throw tableError(table);
}
