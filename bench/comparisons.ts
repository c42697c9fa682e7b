// The 17 workloads that Fanfold is raced on: each as Fanfold runs it, and as each peer runs it best.
import type { DatasetName } from './data/datasets.js';
import type { PeerName } from './peers.js';
import { flagsOf, type WorkloadName, WORKLOADS } from './workloads.js';

export interface Comparison {
  name: string;
  inputs: DatasetName[];
  /** What follows `fanfold`, in the data's folder. */
  args: string[];
  /** SQL; for Polars, the name of a query in programs/peer.py. A peer that cannot answer is left out. */
  queries: Partial<Record<PeerName, string>> & { duckdb: string };
}

const ALB_TYPES: Record<number, string> = { 1: 'TIMESTAMP', 6: 'DOUBLE', 8: 'INT', 11: 'BIGINT' };
const ALB_COLUMNS = Array.from({ length: 30 }, (_, index) => `c${index}:'${ALB_TYPES[index] ?? 'VARCHAR'}'`).join(', ');
const TOP_TEN = 'order by n desc, 1 limit 10';

/** The peers are told the format and the columns' types, which Fanfold has to detect. */
export const DUCKDB = {
  stations: (quote = ''): string =>
    `read_csv('stations.csv', auto_detect=false, header=true, delim=';', quote='${quote}', columns={station:'VARCHAR', temp:'DOUBLE'})`,
  sales: `read_csv('sales.csv', auto_detect=false, header=true, quote='"', escape='"', columns={id:'BIGINT', day:'VARCHAR',
    customer:'VARCHAR', region:'VARCHAR', product:'VARCHAR', quantity:'INT', price:'DOUBLE', note:'VARCHAR'})`,
  access: `read_csv('access.log', auto_detect=false, header=false, delim=' ', quote='"', columns={host:'VARCHAR', b:'VARCHAR',
    c:'VARCHAR', time:'VARCHAR', e:'VARCHAR', request:'VARCHAR', status:'INT', bytes:'BIGINT', f:'VARCHAR', agent:'VARCHAR'})`,
  alb: `read_csv('alb/**/*.gz', auto_detect=false, header=false, delim=' ', quote='"', columns={${ALB_COLUMNS}})`,
  metrics: `read_csv('metrics.csv', auto_detect=false, header=true,
    columns={n:'BIGINT', time:'TIMESTAMP', user:'VARCHAR', host:'VARCHAR', region:'VARCHAR', value:'DOUBLE'})`,
  lines: (file: string): string =>
    `read_csv('${file}', auto_detect=false, header=false, delim='\t', quote='', columns={line:'VARCHAR'})`,
  json: (file: string, columns: string): string =>
    `read_json('${file}', format='newline_delimited', columns={${columns}})`,
  cloudtrail: (members: string): string =>
    `(select unnest(Records) r from read_json('cloudtrail/**/*.gz', columns={Records:'STRUCT(${members})[]'}))`,
};

export const CLICKHOUSE = {
  stations: `file('stations.csv', CSVWithNames, 'station String, temp Float64')`,
  sales: (columns: string): string => `file('sales.csv', CSVWithNames, '${columns}')`,
  metrics: `file('metrics.csv', CSVWithNames, 'time DateTime64(3), user String, host String, region String, value Float64')`,
  alb: `file('alb/*/*/*/*.gz', LineAsString)`,
  json: (file: string, columns: string): string => `file('${file}', JSONEachRow, '${columns}')`,
  cloudtrail: (members: string): string =>
    `file('cloudtrail/*/*/*/*.gz', JSONEachRow, 'Records Array(Tuple(${members}))') array join Records as r`,
};

/** `quoted`: the file has every field in quotes. */
export function plainComparison(name: WorkloadName, quoted = false): Comparison {
  const sales = CLICKHOUSE.sales('customer String, product String, quantity Int32, price Float64');
  const both = (query: (source: string) => string, duckdb: string, clickhouse: string): Comparison['queries'] => ({
    duckdb: query(duckdb),
    clickhouse: query(clickhouse),
    polars: name,
  });
  const stations = (source: string): string =>
    `select station, count(*), min(temp), max(temp), avg(temp) from ${source} group by 1`;
  const queries: Record<WorkloadName, Comparison['queries']> = {
    stations: {
      duckdb: stations(DUCKDB.stations(quoted ? '"' : '')),
      clickhouse: `${stations(CLICKHOUSE.stations)} settings format_csv_delimiter=';'`,
      polars: name,
    },
    sales: both(
      (source) => `select product, count(*) n, sum(price) from ${source} where quantity > 2 group by 1 ${TOP_TEN}`,
      DUCKDB.sales,
      sales,
    ),
    customers: both(
      (source) => `select customer, count(*) n from ${source} group by 1 ${TOP_TEN}`,
      DUCKDB.sales,
      sales,
    ),
    words: {
      duckdb: `select w, count(*) n from (select unnest(string_split(line, ' ')) w from ${DUCKDB.lines('words.txt')}) group by 1 ${TOP_TEN}`,
      clickhouse: `select arrayJoin(splitByChar(' ', line)) w, count() n from file('words.txt', LineAsString) group by 1 ${TOP_TEN}`,
    },
    events: both(
      (source) => `select browser, count(*), sum(ms) from ${source} where status = 200 group by 1`,
      DUCKDB.json('events.jsonl', "browser:'VARCHAR', status:'INT', ms:'DOUBLE'"),
      CLICKHOUSE.json('events.jsonl', 'browser String, status Int32, ms Float64'),
    ),
    access: {
      duckdb: `select split_part(request, ' ', 2) path, count(*) n, sum(bytes) from ${DUCKDB.access} where status = 200 group by 1 ${TOP_TEN}`,
      clickhouse: `with splitByChar(' ', line, 10) as f select f[7] path, count() n, sum(toInt64(f[10]))
        from file('access.log', LineAsString) where f[9] = '200' group by 1 ${TOP_TEN}`,
      polars: name,
    },
  };
  const workload = WORKLOADS[name];
  return {
    name,
    inputs: [workload.input],
    args: ['run', workload.input, ...flagsOf(workload)],
    queries: queries[name],
  };
}

function run(name: string, input: DatasetName, flags: string[], queries: Comparison['queries']): Comparison {
  return { name, inputs: [input], args: ['run', input, ...flags], queries };
}

function activity(name: string, file: DatasetName): Comparison {
  const query = (source: string): string =>
    `select repo.name, count(*) n, sum(payload.size) from ${source} where type = 'Push' group by 1 ${TOP_TEN}`;
  return run(name, file, ['--by', 'repo.name', '--where', 'type = "Push"', '--sum', 'payload.size', '--top', '10'], {
    duckdb: query(DUCKDB.json(file, "type:'VARCHAR', repo:'STRUCT(name VARCHAR)', payload:'STRUCT(size INT)'")),
    clickhouse: query(CLICKHOUSE.json(file, 'type String, repo Tuple(name String), payload Tuple(size Int32)')),
    polars: name,
  });
}

const denied = (source: string): string => `select r.userIdentity.arn, r.eventName, count(*) n from ${source}
  where r.errorCode = 'AccessDenied' group by 1, 2 order by n desc, 1, 2 limit 10`;
const hosts = (source: string): string =>
  `select host, region, count(*), avg(value), max(value) from ${source} group by 1, 2`;

const FIELD = [
  run(
    'alb',
    'alb',
    ['--by', 'hour(time)', '--by', 'elb_status_code', '--sum', 'sent_bytes', '--where', 'elb_status_code >= 500'],
    {
      duckdb: `select date_trunc('hour', c1), c8, count(*), sum(c11) from ${DUCKDB.alb} where c8 >= 500 group by 1, 2`,
      clickhouse: `with splitByChar(' ', line, 12) as f select concat(left(f[2], 13), ':00:00'), f[9], count(), sum(toInt64(f[12]))
      from ${CLICKHOUSE.alb} where toInt32(f[9]) >= 500 group by 1, 2`,
      polars: 'alb',
    },
  ),
  run(
    'cloudtrail',
    'cloudtrail',
    ['--by', 'userIdentity.arn', '--by', 'eventName', '--where', 'errorCode = "AccessDenied"', '--top', '10'],
    {
      duckdb: denied(DUCKDB.cloudtrail('userIdentity STRUCT(arn VARCHAR), eventName VARCHAR, errorCode VARCHAR')),
      clickhouse: denied(
        CLICKHOUSE.cloudtrail('userIdentity Tuple(arn Nullable(String)), eventName String, errorCode String'),
      ),
    },
  ),
  activity('activity', 'activity.jsonl'),
  activity('activity-gzip', 'activity.jsonl.gz'),
  run('doubles', 'metrics.csv', ['--by', 'host', '--by', 'region', '--mean', 'value', '--max', 'value'], {
    duckdb: hosts(DUCKDB.metrics),
    clickhouse: hosts(CLICKHOUSE.metrics),
    polars: 'doubles',
  }),
  run('daily-users', 'metrics.csv', ['--by', 'day(time)', '--distinct', 'user'], {
    duckdb: `select date_trunc('day', time), count(*), count(distinct user) from ${DUCKDB.metrics} group by 1`,
    clickhouse: `select toDate(time), count(), uniqExact(user) from ${CLICKHOUSE.metrics} group by 1`,
    polars: 'daily-users',
  }),
  run(
    'regex',
    'app.log',
    ['--pattern', String.raw`(?<route>/\S+) took (?<ms>\d+)ms`, '--by', 'route', '--mean', 'ms'],
    {
      duckdb: String.raw`select m.route, count(*), avg(m.ms::int) from (select regexp_extract(line, '(/\S+) took (\d+)ms',
      ['route', 'ms']) m from ${DUCKDB.lines('app.log')}) where m.route <> '' group by 1`,
      clickhouse: String.raw`with extractGroups(line, '(/\\S+) took (\\d+)ms') as m select m[1], count(), avg(toInt32OrZero(m[2]))
      from file('app.log', LineAsString) where m[1] != '' group by 1`,
      polars: 'regex',
    },
  ),
];

/** The same SQL for all, over files whose types every engine finds for itself. */
export function sameSql(
  name: string,
  inputs: DatasetName[],
  query: (...tables: string[]) => string,
  polars?: string,
): Comparison {
  const text = query(...inputs.map((input) => `'${input}'`));
  const clickhouse = query(...inputs.map((input) => `file('${input}')`));
  return { name, inputs, args: ['sql', text], queries: { duckdb: text, clickhouse, polars } };
}

// TPC-H's queries 1, 6 and 14.
const pricing = (lineitem: string): string => `select l_returnflag, l_linestatus, sum(l_quantity), sum(l_extendedprice),
  sum(l_extendedprice * (1 - l_discount)), sum(l_extendedprice * (1 - l_discount) * (1 + l_tax)), avg(l_quantity),
  avg(l_extendedprice), avg(l_discount), count(*) from ${lineitem} where l_shipdate <= date '1998-09-02' group by 1, 2 order by 1, 2`;
const forecast = (lineitem: string): string => `select sum(l_extendedprice * l_discount) from ${lineitem}
  where l_shipdate >= date '1994-01-01' and l_shipdate < date '1995-01-01' and l_discount between 0.05 and 0.07 and l_quantity < 24`;
const promotion = (lineitem: string, part: string): string => `select 100 * sum(case when p_type like 'PROMO%'
  then l_extendedprice * (1 - l_discount) else 0 end) / sum(l_extendedprice * (1 - l_discount)) from ${lineitem} l join ${part} p
  on l_partkey = p_partkey where l_shipdate >= date '1995-09-01' and l_shipdate < date '1995-10-01'`;

/** Each set with its targets: Fanfold's speed over the fastest peer, by geometric mean and at worst. */
export const COMPARISON_SETS = [
  {
    name: 'plain',
    mean: 2,
    worst: 1.25,
    comparisons: Object.values(WORKLOADS).map(({ name }) => plainComparison(name)),
  },
  { name: 'field', mean: 1.5, worst: 0.9, comparisons: FIELD },
  {
    name: 'sql',
    mean: 1,
    worst: 0.7,
    comparisons: [
      sameSql('pricing-csv', ['lineitem.csv'], pricing, 'pricing-csv'),
      sameSql('pricing-parquet', ['lineitem.parquet'], pricing, 'pricing-parquet'),
      sameSql('forecast-parquet', ['lineitem.parquet'], forecast),
      sameSql('join-parquet', ['lineitem.parquet', 'part.parquet'], promotion),
    ],
  },
];
