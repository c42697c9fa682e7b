// A result as a Parquet file, written by hyparquet-writer.
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import type { RowStream } from '../protocol/result-set.js';
import { ColumnSurvey } from './parquet-columns.js';
import { RowSpool } from './row-spool.js';

/** A column's type depends on all of its values, so the rows are read twice. */
export async function* parquetFile({ columns, rows }: RowStream): AsyncGenerator<Uint8Array> {
  const surveys = columns.map((column) => new ColumnSurvey(column));
  const spool = new RowSpool();
  try {
    for (const row of rows) {
      surveys.forEach((survey, index) => survey.add(row[index] ?? null));
      spool.add(row);
    }
    const types = surveys.map((survey) => survey.type());
    const schema = [{ name: 'schema', num_children: types.length }, ...types.map(({ element }) => element)];
    const bytes = new ByteWriter();
    const writer = new ParquetWriter({ writer: bytes, schema, createdBy: 'fanfold' });
    const takeBytes = (): Uint8Array => {
      const taken = bytes.getBytes().slice();
      bytes.index = 0;
      return taken;
    };
    for (const group of spool.groups()) {
      const columnData = types.map(({ element: { name }, parse }, index) => ({
        name,
        data: group.map((row) => (row[index] == null ? null : parse(row[index]))),
      }));
      await writer.write({ columnData, rowGroupSize: group.length });
      yield takeBytes();
    }
    await writer.finish();
    yield takeBytes();
  } finally {
    spool.close();
  }
}
