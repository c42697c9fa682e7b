// The words that label a row of totals.

const WORDS =
  'total|totals|totale|totali|totaal|totalt|totaux|totales|subtotal|sum|summe|summa|suma|somme|soma|gesamt|gesamtsumme|' +
  'gesamtergebnis|insgesamt|i alt|razem|celkem|yhteensä|összesen|toplam|итого|всего|合計|合计|总计|總計|합계';
/** Also the names of ordinary things, so they count only with the arithmetic. */
const LOOSE_WORDS = 'all|alle|overall|world|combined|ensemble|tous|todos|balance|saldo';

/** Built on first use, to keep start-up short. */
let exact: RegExp | undefined;
let loose: RegExp | undefined;

/** `exact`: the cell is such a word and little else. `loose`: it has one among others. */
export function totalLabelIn(cells: string[]): 'exact' | 'loose' | undefined {
  const texts = cells.map((cell) => cell.trim().toLowerCase()).filter((text) => !/^[\d.,-]*$/.test(text));
  if (texts.length === 0) return undefined;
  exact ??= new RegExp(
    `^[-*=( ]*(?:(?:grand|sub|net|overall|report)[- ])?(?:${WORDS})(?: général| general)?[-*=). ]*(?::.*)?$`,
  );
  if (texts.some((text) => exact!.test(text))) return 'exact';
  loose ??= new RegExp(`(?:^|[^a-z])(?:${WORDS}|${LOOSE_WORDS})(?:$|[^a-z])`);
  return texts.some((text) => loose!.test(text)) ? 'loose' : undefined;
}
