import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/formats/csv/decode-text.ts';
import { parseCsv } from '../../src/formats/csv/read.ts';
import { settle } from '../../src/util/errors.ts';

const settings = { seed: 2, numRuns: 300 };
const options = { name: 't.csv', notice() {} };

const awkward = fc.string({ unit: fc.constantFrom(',', ';', '\t', '|', '"', '\n', ' ', 'é', '🌍', '1') });
const quote = (cell: string) => `"${cell.replaceAll('"', '""')}"`;

test('what is written with any separator and line end is read back', () => {
  const row = fc.record({
    text: awkward.map((text) => `x${text}x`),
    number: fc.double({ noNaN: true, min: -1e15, max: 1e15 }).map((value) => value + 0),
    day: fc.integer({ min: -20_000, max: 40_000 }).map((day) => day * 86_400_000),
  });
  const holds = fc.property(
    fc.array(row, { minLength: 1 }),
    fc.constantFrom(',', ';', '\t', '|'),
    fc.constantFrom('\n', '\r\n'),
    (rows, separator, end) => {
      const cells = rows.map(({ text, number, day }) => [
        quote(text),
        number,
        new Date(day).toISOString().slice(0, 10),
      ]);
      const written = [['text', 'number', 'day'], ...cells].map((line) => line.join(separator)).join(end);
      const columns = parseCsv(written, { ...options, decimal: '.' });
      expect(
        rows.map((_, index) => Object.fromEntries(columns.map(({ name, values }) => [name, values[index]]))),
      ).toEqual(rows);
    },
  );
  fc.assert(holds, settings);
});

test('any bytes give columns of one length, or an error that names the file', async () => {
  const content = fc.oneof(
    fc.uint8Array(),
    awkward.map((text) => new TextEncoder().encode(text)),
    fc.uint8Array().map((bytes) => Uint8Array.of(0x1f, 0x8b, 8, ...bytes)),
  );
  const holds = fc.asyncProperty(content, async (bytes) => {
    const outcome = await settle(() => parseCsv(decodeText(bytes, options), options));
    const found = outcome.problem
      ? outcome.problem.message.split(' ')[0]
      : new Set(outcome.value.map(({ values }) => values.length)).size;
    expect(found).toBeOneOf([1, 't.csv']);
  });
  await fc.assert(holds, { ...settings, numRuns: 1000 });
});
