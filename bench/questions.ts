// Twenty more questions over the workloads' data. They show whether the general paths are as quick as the raced ones.
import { CLICKHOUSE, type Comparison, DUCKDB, sameSql } from './comparisons.js';
import type { DatasetName } from './data/datasets.js';

const TOP_TEN = 'order by n desc, 1 limit 10';

/** One query for all three, each over its own spelling of the table. */
function ask(
  name: string,
  input: DatasetName,
  sources: { duckdb: string; clickhouse: string },
  query: (source: string) => string,
): Comparison {
  const settings = input === 'stations.csv' ? " settings format_csv_delimiter=';'" : '';
  const queries = { duckdb: query(sources.duckdb), clickhouse: query(sources.clickhouse) + settings };
  return { name, inputs: [input], args: ['sql', query(`'${input}'`)], queries };
}

const sales = (columns: string): { duckdb: string; clickhouse: string } => ({
  duckdb: DUCKDB.sales,
  clickhouse: CLICKHOUSE.sales(columns),
});
const json = (file: string, duckdb: string, clickhouse: string): { duckdb: string; clickhouse: string } => ({
  duckdb: DUCKDB.json(file, duckdb),
  clickhouse: CLICKHOUSE.json(file, clickhouse),
});
const METRICS = { duckdb: DUCKDB.metrics, clickhouse: CLICKHOUSE.metrics };
const ACCESS = {
  duckdb: DUCKDB.access,
  clickhouse: `(with splitByChar(' ', line, 10) as f select f[1] host, f[9] status, splitByChar('"', line)[6] agent
    from file('access.log', LineAsString))`,
};
const ALB = {
  duckdb: `(select split_part(c3, ':', 1) client_ip, c6 target_processing_time, c11 sent_bytes, c13 user_agent from ${DUCKDB.alb})`,
  clickhouse: `(with splitByChar(' ', line, 12) as f select splitByChar(':', f[4])[1] client_ip, toFloat64(f[7]) target_processing_time,
    toInt64(f[12]) sent_bytes, splitByChar('"', line, 4)[4] user_agent from ${CLICKHOUSE.alb})`,
};
const TRAIL = {
  duckdb: `(select r.* from ${DUCKDB.cloudtrail('eventSource VARCHAR, sourceIPAddress VARCHAR')})`,
  clickhouse: `(select r.eventSource eventSource, r.sourceIPAddress sourceIPAddress from ${CLICKHOUSE.cloudtrail('eventSource String, sourceIPAddress String')})`,
};

export const QUESTIONS: Comparison[] = [
  ask(
    'revenue',
    'sales.csv',
    sales('day String, region String, quantity Int32, price Float64'),
    (from) => `select day, region, sum(price * quantity) from ${from} group by 1, 2`,
  ),
  ask(
    'buyers',
    'sales.csv',
    sales('region String, customer String'),
    (from) => `select region, count(distinct customer) from ${from} group by 1`,
  ),
  ask(
    'dearest',
    'sales.csv',
    sales('id Int64, product String, price Float64'),
    (from) => `select id, product, price from ${from} order by price desc, id limit 10`,
  ),
  ask(
    'spend',
    'sales.csv',
    sales('customer String, quantity Int32'),
    (from) => `select customer, sum(quantity) n from ${from} group by 1 ${TOP_TEN}`,
  ),
  ask(
    'bands',
    'sales.csv',
    sales('price Float64, product String'),
    (from) =>
      `select case when price < 10 then 'low' when price < 500 then 'middle' else 'high' end, count(*) from ${from} where product like '%t%-1%' group by 1`,
  ),
  ask(
    'spread',
    'stations.csv',
    { duckdb: DUCKDB.stations(), clickhouse: CLICKHOUSE.stations },
    (from) => `select station, stddev_samp(temp) from ${from} group by 1`,
  ),
  ask(
    'plans',
    'events.jsonl',
    json('events.jsonl', "user:'STRUCT(id INT, plan VARCHAR)'", 'user Tuple(id Int32, plan String)'),
    (from) => `select e.user.plan, count(distinct e.user.id) from ${from} e group by 1`,
  ),
  ask(
    'errors',
    'events.jsonl',
    json('events.jsonl', "time:'TIMESTAMP', status:'INT'", 'time DateTime64(0), status Int32'),
    (from) => `select date_trunc('hour', time), count(*) from ${from} where status >= 400 group by 1`,
  ),
  ask('visitors', 'access.log', ACCESS, (from) => `select host, count(*) n from ${from} group by 1 ${TOP_TEN}`),
  ask(
    'firefox',
    'access.log',
    ACCESS,
    (from) => `select status, count(*) from ${from} where lower(agent) like '%firefox%' group by 1`,
  ),
  ask('clients', 'alb', ALB, (from) => `select client_ip, sum(sent_bytes) n from ${from} group by 1 ${TOP_TEN}`),
  ask(
    'agents',
    'alb',
    ALB,
    (from) => `select user_agent, count(*), max(target_processing_time) from ${from} group by 1`,
  ),
  ask(
    'sources',
    'cloudtrail',
    TRAIL,
    (from) => `select eventSource, count(distinct sourceIPAddress) from ${from} group by 1`,
  ),
  ask(
    'actors',
    'activity.jsonl',
    json('activity.jsonl', "type:'VARCHAR', actor:'STRUCT(login VARCHAR)'", 'type String, actor Tuple(login String)'),
    (from) => `select actor.login, count(*) n, count(distinct type) from ${from} group by 1 ${TOP_TEN}`,
  ),
  ask(
    'prose',
    'activity.jsonl',
    json(
      'activity.jsonl',
      "payload:'STRUCT(action VARCHAR, issue STRUCT(body VARCHAR))'",
      'payload Tuple(action String, issue Tuple(body String))',
    ),
    (from) => `select payload.action, count(*) from ${from} where payload.issue.body like '%tea%' group by 1`,
  ),
  ask(
    'heavy-users',
    'metrics.csv',
    METRICS,
    (from) => `select m.user, sum(value) n from ${from} m group by 1 ${TOP_TEN}`,
  ),
  ask(
    'minutes',
    'metrics.csv',
    METRICS,
    (from) => `select date_trunc('minute', time), min(value), avg(value * 2) from ${from} group by 1`,
  ),
  ask(
    'warnings',
    'app.log',
    { duckdb: DUCKDB.lines('app.log'), clickhouse: "file('app.log', LineAsString)" },
    (from) => `select substr(line, 1, 10), count(*) from ${from} where line like '%WARN%cache%' group by 1`,
  ),
  sameSql(
    'parts',
    ['lineitem.parquet'],
    (from) => `select l_partkey, sum(l_quantity) n from ${from} group by 1 ${TOP_TEN}`,
  ),
  sameSql(
    'comments',
    ['lineitem.parquet'],
    (from) => `select l_shipmode, count(*) from ${from} where l_comment like '%final%' group by 1`,
  ),
];
