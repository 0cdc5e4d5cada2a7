import { calendarDate, MONTH_NAMES, parseClock } from '../../util/time.ts';

const YEAR_FIRST = /^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)/;
const YEAR_LAST = /^(?<first>\d\d?)([-/.])(?<second>\d\d?)\2(?<year>\d{4}|\d\d)(?![\d.])/;
const DAY_AND_NAME = /^(?<day>\d\d?)[-. ]+(?<name>[a-z]{3,9})[-., ]+(?<year>\d{4}|\d\d)(?!\d)/i;
const NAME_AND_DAY = /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/i;

/** Two-digit years up to this one are in the 2000s. Landsat began in 1972. */
const LAST_SHORT_YEAR = 68;

/** A date in any usual spelling, with or without a time of day. `dayFirst` settles 01/02/2020. */
export function parseSpelledDate(text: string, dayFirst: boolean): number | null {
  const match = YEAR_FIRST.exec(text) ?? YEAR_LAST.exec(text) ?? DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text);
  if (!match) return null;
  const {
    first,
    second,
    name,
    year,
    month = dayFirst ? second : first,
    day = dayFirst ? first : second,
  } = match.groups!;
  const century = year!.length > 2 ? 0 : Number(year) <= LAST_SHORT_YEAR ? 2000 : 1900;
  const monthNumber = name
    ? MONTH_NAMES.findIndex((full) => full.toLowerCase().startsWith(name.toLowerCase())) + 1
    : Number(month);
  const date = calendarDate(century + Number(year), monthNumber, Number(day));
  const rest = text.slice(match[0].length);
  const clock = rest ? parseClock(rest.replace(/^(T|,? +)/i, '')) : 0;
  return date === null || clock === null ? null : date + clock;
}
