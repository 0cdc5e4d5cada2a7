import { queryError } from '../../util/errors.ts';
import { Cursor } from './cursor.ts';
import { QueryParser, selectAll } from './queries.ts';
import type { Statement, Term } from './syntax.ts';
import { startsQuery } from './terms.ts';

function parseStatement(cursor: Cursor, parser: QueryParser): Statement {
  const start = cursor.peek();
  if (cursor.accept('create')) {
    const replace = cursor.accept('or', 'replace');
    cursor.acceptOneOf('temporary', 'temp');
    cursor.expect('view');
    return { kind: 'view', replace, ...parser.definition(), range: cursor.since(start) };
  }
  if (cursor.acceptOneOf('describe', 'desc')) {
    cursor.acceptOneOf('query', 'table');
    const query = startsQuery(cursor) ? parser.query() : selectAll(parser.table());
    return { kind: 'describe', query, range: cursor.since(start) };
  }
  if (cursor.accept('explain')) return { kind: 'explain', query: parser.query(), range: cursor.since(start) };
  if (cursor.at('copy'))
    throw queryError('COPY is not available yet. To save a table, use tileframe run --format csv.', start);
  if (!['select', 'with', 'values', '('].some((text) => cursor.at(text)))
    cursor.fail('SELECT, CREATE VIEW, DESCRIBE or EXPLAIN');
  return { kind: 'query', query: parser.query(), range: cursor.since(start) };
}

export function parseScript(script: string): Statement[] {
  const cursor = new Cursor(script);
  const parser = new QueryParser(cursor);
  const statements: Statement[] = [];
  while (cursor.peek().kind !== 'end') {
    if (cursor.accept(';')) continue;
    statements.push(parseStatement(cursor, parser));
    if (cursor.peek().kind !== 'end' && !cursor.at(';')) cursor.fail('the statement to end with ";"');
  }
  return statements;
}

/** One expression and nothing else. */
export function parseTerm(text: string): Term {
  const cursor = new Cursor(text);
  const term = new QueryParser(cursor).terms.term();
  return cursor.peek().kind === 'end' ? term : cursor.fail('an operator');
}
