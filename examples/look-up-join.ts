// A broadcast join: orders are scanned in partitions, and each task looks their customers up in a Map.
import { defineJob, run, type Settings } from 'fanfold';

export interface Customer {
  region: string;
}

const join = defineJob(
  import.meta.url,
  (ctx, { orders, customers }: { orders: string; customers: Map<string, Customer> }) => {
    const revenue = ctx.mapCounter('revenue');
    ctx.records<{ customer: string; price: string }>(orders).foreach(({ customer, price }) => {
      revenue.add(customers.get(customer)?.region ?? 'unknown', Number(price));
    });
    return revenue;
  },
);

/** `orders` is a table with the columns customer and price. */
export async function revenueByRegion(
  orders: string,
  customers: Map<string, Customer>,
  settings: Settings = {},
): Promise<Map<string, number>> {
  return (await run(join, { params: { orders, customers }, ...settings })).values;
}
