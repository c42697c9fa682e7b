import type { VNode } from 'preact';
import type { JobView } from '../../driver/types.js';
import { printable } from '../../format/text.js';
import { formatCount, plural } from '../../format/units.js';
import type { Sample } from '../../protocol/delta.js';
import { amountColumn, type TableColumn } from './columns.js';
import { DataTable, useTableView } from './data-table.js';
import { Badge, Clipped, Panel } from './parts.js';

const PAGE_ROWS = 5;

const COLUMNS: TableColumn<Sample>[] = [
  { title: 'Kind', cell: ({ kind }) => <Badge tone={kind === 'malformed' ? 'red' : 'amber'}>{kind}</Badge> },
  { title: 'File', cell: ({ file }) => <Clipped text={file} /> },
  amountColumn('Byte', ({ position }: Sample) => position, formatCount),
  { title: 'Reason', cell: ({ field, reason }) => printable(field === undefined ? reason : `${field}: ${reason}`) },
  { title: 'Text', wide: true, cell: ({ text }) => <samp class="wrapped">{printable(text)}</samp> },
];

export function BadRecords({ job: { notes, progress } }: { job: JobView }): VNode | null {
  const { samples = [], notices = [] } = notes;
  const { malformed, invalid, legacy, repeatedHeaders } = progress.metrics;
  const counts = [
    malformed > 0 && plural(malformed, 'malformed record'),
    invalid > 0 && plural(invalid, 'invalid value'),
    legacy > 0 && `${plural(legacy, 'value')} read as Windows-1252`,
    repeatedHeaders > 0 && plural(repeatedHeaders, 'repeated header'),
  ].filter(Boolean);
  if (counts.length + notices.length === 0) return null;
  return (
    <Panel title={counts.length > 0 ? 'Bad records' : 'Notices'} note={counts.join(', ')}>
      {notices.map((notice) => (
        <p class="notice">{printable(notice)}</p>
      ))}
      {samples.length > 0 && <Samples samples={samples} />}
    </Panel>
  );
}

export function Samples({ samples }: { samples: Sample[] }): VNode {
  return <DataTable label="Samples" view={useTableView(samples, COLUMNS, PAGE_ROWS)} />;
}
