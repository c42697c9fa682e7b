// What AWS writes beside its logs and reports. Read with them, it would be counted as records of theirs.

export interface AncillaryKind {
  /** As the summary names one. */
  name: string;
  /** For the file's whole path. */
  pattern: RegExp;
  /** A `log` or `metadata` is read where an input holds nothing else; a `test` file only if it is named itself. */
  role: 'log' | 'metadata' | 'test';
}

const KINDS: AncillaryKind[] = [
  {
    name: 'delivery test file',
    pattern:
      /(^|\/)(ELB(Access|Connection|HealthCheck)LogTestFile|aws-programmatic-access-test-object|aws-logs-write-test|ConfigWritabilityCheckFile)$/,
    role: 'test',
  },
  { name: 'load balancer connection log', pattern: /(^|\/)conn_log[_.][^/]*\.log\.gz$/, role: 'log' },
  { name: 'load balancer health check log', pattern: /(^|\/)health_check_log[_.][^/]*\.log\.gz$/, role: 'log' },
  { name: 'CloudTrail Insights file', pattern: /(^|[/_])CloudTrail-Insight[/_]/, role: 'log' },
  { name: 'CloudTrail digest', pattern: /(^|[/_])CloudTrail-Digest[/_]/, role: 'metadata' },
  { name: 'cost report manifest', pattern: /-(Redshift|QuickSight)?Manifest\.json$/, role: 'metadata' },
  {
    name: 'cost report set-up file',
    pattern: /-(RedshiftCommands|create-table)\.sql$|(^|\/)(crawler-cfn\.yml$|cost_and_usage_data_status\/)/,
    role: 'metadata',
  },
  {
    name: 'S3 Inventory manifest',
    pattern: /\dT\d\d-\d\dZ\/manifest\.json$|(^|\/)hive\/dt=[\d-]+\/symlink\.txt$/,
    role: 'metadata',
  },
  { name: 'Athena metadata file', pattern: /\.(csv|txt)\.metadata$/, role: 'metadata' },
];

const ANY_KIND = new RegExp(KINDS.map(({ pattern }) => pattern.source).join('|'));

export function ancillaryKind(path: string): AncillaryKind | undefined {
  return ANY_KIND.test(path) ? KINDS.find(({ pattern }) => pattern.test(path)) : undefined;
}
