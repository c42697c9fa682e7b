// The input and the commands behind the stored state, shared by the script that records it and the tests.

/** The folder in which state is recorded. It is in the fixtures, and is replaced when they are unpacked. */
export const RECORDED_FOLDER = '/tmp/fanfold-compat';
export const RECORDS = 1200;

export const QUERY = [
  ...['--by', 'region', '--by', 'month(day)', '--where', 'n >= 10'],
  ...['--sum', 'price', '--min', 'price', '--max', 'price', '--mean', 'price', '--sum', 'ratio'],
  ...['--distinct', 'buyer', '--approx-distinct', 'buyer', '--percentile', 'price:10,50,99'],
];
/** Enough keys for a delta of many segments, and enough values for dense sketches. */
export const WIDE_QUERY = ['--by', 'n', '--sum', 'price'];
export const SKETCH_QUERY = ['--approx-distinct', 'n', '--distinct', 'n', '--percentile', 'n:50'];
export const SKETCH_RECORDS = 20_000;
export const WATCH = ['watch', 'growing.csv', ...QUERY, '--name', 'orders', '--once'];
export const SKETCH_WATCH = ['watch', 'numbers.csv', ...SKETCH_QUERY, '--name', 'numbers', '--once'];

export const order = (n: number) => ({
  n,
  day: `2025-${11 + (n % 2)}-${10 + (n % 19)}`,
  region: ['Åland', 'Kent', '九州'][n % 3],
  buyer: `b${(n * 17) % 149}`,
  cents: ((n * 6151) % 50_021) - 2000,
});

export const ORDERS = ['n,day,region,buyer,price,ratio']
  .concat(
    Array.from({ length: RECORDS }, (_, n) => {
      const { day, region, buyer, cents } = order(n);
      return [n, day, region, buyer, (cents / 100).toFixed(2), `${n}.${'142857'.repeat(n % 5)}1`].join();
    }),
  )
  .map((line) => `${line}\n`)
  .join('');
export const NUMBERS = `n\n${Array.from({ length: SKETCH_RECORDS }, (_, n) => `${n}\n`).join('')}`;

/** The inputs as they were when the state was recorded. The watched files end inside a record. */
export const INPUTS = {
  'orders.csv': ORDERS,
  'growing.csv': ORDERS.slice(0, ORDERS.indexOf('\n500,') + 9),
  'numbers.csv': NUMBERS.slice(0, NUMBERS.indexOf('\n15000\n') + 3),
};

/** The parts of a JSON result that do not depend on how the job ran. */
export const answerOf = ({ rows, values, records }) => ({ rows, values, read: records.read, matched: records.matched });
