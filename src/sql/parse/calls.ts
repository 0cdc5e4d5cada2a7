// Function calls, and the forms that look like them but have syntax of their own.

import { queryError, type TextRange } from '../../util/errors.ts';
import { STRING, type SqlType } from '../../values/types.ts';
import type { Value } from '../../values/value.ts';
import type { Cursor } from './cursor.ts';
import type { NamedTerm, Term } from './syntax.ts';
import { parseTypeName } from './type-names.ts';

export function literal(value: Value, type: SqlType, range: TextRange): Term {
  return { kind: 'literal', value, type, range };
}

export function callTerm(text: string, args: readonly Term[], range: TextRange): Term {
  return { kind: 'call', name: { text, range }, args, range };
}

function structFields(cursor: Cursor, parseTerm: () => Term): Term[] {
  const fields = cursor.list(() => {
    const term = parseTerm();
    const own = term.kind === 'column' || term.kind === 'field' ? term.name : undefined;
    return { term, name: cursor.accept('as') ? cursor.anyName('a field name') : own };
  });
  return fields.flatMap(({ term, name }, index) => [
    literal(name?.text ?? `col${index + 1}`, STRING, term.range),
    term,
  ]);
}

function specialForm(cursor: Cursor, parseTerm: () => Term): Term | undefined {
  const start = cursor.peek();
  const form = cursor.acceptOneOf('cast', 'try_cast', 'struct', 'extract');
  if (!form) return undefined;
  if (form === 'struct') {
    const fields = cursor.parenthesized(() => structFields(cursor, parseTerm));
    return callTerm('named_struct', fields, cursor.since(start));
  }
  if (form === 'extract') {
    const [part, time] = cursor.parenthesized(
      () => [cursor.anyName('a part of a date'), (cursor.expect('from'), parseTerm())] as const,
    );
    return callTerm('date_part', [literal(part.text, STRING, part.range), time], cursor.since(start));
  }
  const [of, type] = cursor.parenthesized(() => [parseTerm(), (cursor.expect('as'), parseTypeName(cursor))] as const);
  return { kind: 'cast', of, type, lenient: form === 'try_cast', range: cursor.since(start) };
}

function argumentList(cursor: Cursor, parseTerm: () => Term): { args: Term[]; named: NamedTerm[] } {
  const [args, named]: [Term[], NamedTerm[]] = [[], []];
  if (cursor.at(')') || cursor.accept('*')) return { args, named };
  do {
    if (cursor.isAt(1, '=>')) {
      const name = cursor.anyName('an argument name');
      cursor.expect('=>');
      named.push({ name, term: parseTerm() });
    } else if (named.length > 0) cursor.fail('another named argument');
    else args.push(parseTerm());
  } while (cursor.accept(','));
  return { args, named };
}

export function parseCall(cursor: Cursor, parseTerm: () => Term): Term {
  const start = cursor.peek();
  const special = specialForm(cursor, parseTerm);
  if (special) return special;

  const name = cursor.anyName('a function');
  cursor.expect('(');
  const distinct = cursor.accept('distinct');
  const { args, named } = argumentList(cursor, parseTerm);
  if (!cursor.accept(')')) cursor.fail('"," or ")"');
  // Spark writes this one's unit as a bare word.
  if (name.text.toLowerCase() === 'timestampadd' && args[0]?.kind === 'column')
    args[0] = literal(args[0].name.text, STRING, args[0].range);
  const filter =
    cursor.at('filter', '(') && cursor.accept('filter')
      ? cursor.parenthesized(() => (cursor.expect('where'), parseTerm()))
      : undefined;
  if (cursor.at('over', '('))
    throw queryError(
      'Window functions are not supported. Use GROUP BY, and join the result back.',
      cursor.since(start),
    );
  return { kind: 'call', name, args, named, distinct, filter, range: cursor.since(start) };
}
