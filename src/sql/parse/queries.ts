import { queryError, type TextRange } from '../../util/errors.ts';
import type { Cursor } from './cursor.ts';
import type {
  Definition,
  From,
  JoinType,
  Name,
  NodeOf,
  Ordering,
  OrderItem,
  Query,
  SelectItem,
  TableArgument,
} from './syntax.ts';
import { startsQuery, TermParser } from './terms.ts';

const UNORDERED: Ordering = { orderBy: [] };

const OTHER_JOINS = new Map([
  ['natural', 'JOIN … USING (columns)'],
  ['semi', 'WHERE … IN (SELECT …)'],
  ['anti', 'WHERE … NOT IN (SELECT …)'],
]);

/** `SELECT * FROM from`. */
export function selectAll(from: From): NodeOf<Query, 'select'> {
  const { range } = from;
  return { kind: 'select', distinct: false, items: [{ kind: 'star', except: [], range }], from, ...UNORDERED, range };
}

function asTable(query: Query): From {
  return { kind: 'query', query, range: query.range };
}

export class QueryParser {
  private readonly cursor: Cursor;
  readonly terms: TermParser;

  constructor(cursor: Cursor) {
    this.cursor = cursor;
    this.terms = new TermParser(cursor, () => this.query());
  }

  query(): Query {
    const { cursor } = this;
    const start = cursor.peek();
    return cursor.nested(() => {
      if (cursor.accept('with'))
        return {
          kind: 'with',
          definitions: cursor.list(() => this.definition()),
          query: this.query(),
          range: cursor.since(start),
        };
      const isBare = cursor.at('select');
      const body = this.union();
      const ordering = this.ordering();
      if (ordering.orderBy.length === 0 && !ordering.limit && !ordering.offset) return body;
      // A plain SELECT can be ordered by columns that it leaves out.
      const select = isBare && body.kind === 'select' ? body : selectAll(asTable(body));
      return { ...select, ...ordering, range: cursor.since(start) };
    });
  }

  /** `name [(columns)] AS query`. */
  definition(): Definition {
    const name = this.cursor.name('a name for the view');
    const columns = this.columnNames();
    this.cursor.expect('as');
    const query = this.cursor.at('(') ? this.union() : this.query();
    return {
      name,
      query:
        columns.length > 0 ? selectAll({ kind: 'alias', of: asTable(query), name, columns, range: name.range }) : query,
    };
  }

  private columnNames(): Name[] {
    const { cursor } = this;
    return cursor.at('(') ? cursor.parenthesized(() => cursor.list(() => cursor.anyName('a column name'))) : [];
  }

  private union(): Query {
    const { cursor } = this;
    const start = cursor.peek();
    const parts = [this.simpleQuery()];
    // A UNION without ALL drops the repeats of everything before it, so only the last one matters.
    let distinctParts = 0;
    while (cursor.accept('union')) {
      const all = cursor.acceptOneOf('all', 'distinct') === 'all';
      parts.push(this.simpleQuery());
      if (!all) distinctParts = parts.length;
    }
    if (distinctParts > 0) {
      const merged: Query = { kind: 'union', parts: parts.splice(0, distinctParts), range: cursor.since(start) };
      parts.unshift({ ...selectAll(asTable(merged)), distinct: true });
    }
    if (cursor.isAt(0, 'except') || cursor.isAt(0, 'intersect'))
      throw queryError(
        'EXCEPT and INTERSECT between queries are not supported. Use [NOT] IN (SELECT …).',
        cursor.peek(),
      );
    return parts.length === 1 ? parts[0]! : { kind: 'union', parts, range: cursor.since(start) };
  }

  private simpleQuery(): Query {
    const { cursor, terms } = this;
    const start = cursor.peek();
    if (cursor.at('(')) return cursor.parenthesized(() => this.query());
    if (cursor.accept('values')) {
      const row = (): ReturnType<TermParser['term']>[] =>
        cursor.at('(') ? cursor.parenthesized(() => cursor.list(() => terms.term())) : [terms.term()];
      return { kind: 'values', rows: cursor.list(row), range: cursor.since(start) };
    }
    cursor.expect('select');
    const distinct = cursor.acceptOneOf('distinct', 'all') === 'distinct';
    const items = cursor.list(() => this.selectItem());
    const from = cursor.accept('from') ? this.joins() : undefined;
    const where = cursor.accept('where') ? terms.term() : undefined;
    const groupBy = this.clause('group') ? (cursor.acceptOneOf('all') ?? cursor.list(() => terms.term())) : undefined;
    const having = cursor.accept('having') ? terms.term() : undefined;
    return { kind: 'select', distinct, items, from, where, groupBy, having, ...UNORDERED, range: cursor.since(start) };
  }

  private clause(keyword: 'group' | 'order'): boolean {
    if (!this.cursor.accept(keyword)) return false;
    this.cursor.expect('by');
    return true;
  }

  private ordering(): Ordering {
    const { cursor, terms } = this;
    const item = (): OrderItem => {
      const term = terms.term();
      const descending = cursor.acceptOneOf('asc', 'desc') === 'desc';
      return {
        term,
        descending,
        nullsFirst: cursor.accept('nulls', 'first') || (!cursor.accept('nulls', 'last') && !descending),
      };
    };
    return {
      orderBy: this.clause('order') ? cursor.list(item) : [],
      limit: cursor.accept('limit') && !cursor.accept('all') ? terms.term() : undefined,
      offset: cursor.accept('offset') ? terms.term() : undefined,
    };
  }

  private selectItem(): SelectItem {
    const { cursor } = this;
    const start = cursor.peek();
    const table = cursor.isAt(1, '.') && cursor.isAt(2, '*') ? cursor.name('a table name') : undefined;
    if (table) cursor.expect('.');
    if (cursor.accept('*'))
      return {
        kind: 'star',
        table,
        except: cursor.at('except', '(') && cursor.accept('except') ? this.columnNames() : [],
        range: cursor.since(start),
      };
    const term = this.terms.term();
    const range = cursor.since(start);
    if (cursor.accept('as'))
      return {
        kind: 'term',
        term,
        aliases: cursor.at('(') ? this.columnNames() : [cursor.anyName('a column name')],
        range,
      };
    // Noting FROM as a choice lets an error spot a misspelling of it that was taken for an alias.
    return {
      kind: 'term',
      term,
      aliases: !cursor.at('from') && cursor.atName() ? [cursor.name('an alias')] : [],
      range,
    };
  }

  private joinType(): JoinType | undefined {
    const { cursor } = this;
    if (cursor.acceptOneOf(',', 'join')) return 'inner';
    const type = cursor.acceptOneOf('inner', 'cross', 'left', 'right', 'full');
    this.rejectOtherJoins();
    if (!type) return undefined;
    cursor.accept('outer');
    cursor.expect('join');
    return type === 'cross' ? 'inner' : type;
  }

  /** Left alone, these words would pass for an alias, and the join for an inner one. */
  private rejectOtherJoins(): void {
    const { cursor } = this;
    const word = cursor.peek().text.toLowerCase();
    const joins = ['join', 'inner', 'left', 'right', 'full'].some((next) => cursor.isAt(1, next));
    const instead = joins && cursor.peek().kind === 'word' && OTHER_JOINS.get(word);
    if (instead) throw queryError(`${word.toUpperCase()} joins are not supported. Use ${instead}.`, cursor.peek());
  }

  private joins(): From {
    const { cursor } = this;
    const start = cursor.peek();
    let left = this.aliased();
    for (let type; (type = this.joinType());) {
      const right = this.aliased();
      const on = cursor.accept('on') ? this.terms.term() : undefined;
      const using = !on && cursor.at('using', '(') && cursor.accept('using') ? this.columnNames() : undefined;
      left = { kind: 'join', type, left, right, on, using, range: cursor.since(start) };
    }
    if (cursor.isAt(0, 'lateral'))
      throw queryError('LATERAL VIEW is not supported. Put explode(…) in the SELECT list.', cursor.peek());
    return left;
  }

  private aliased(): From {
    const { cursor } = this;
    const of = this.table();
    this.rejectOtherJoins();
    if (cursor.isAt(0, 'outer') && cursor.isAt(1, 'join')) cursor.fail('LEFT, RIGHT or FULL');
    const isClause = ['where', 'group', 'order', 'limit', 'join', 'having', 'union'].some((keyword) =>
      cursor.at(keyword),
    );
    if (isClause || (!cursor.accept('as') && !cursor.atName())) return of;
    return {
      kind: 'alias',
      of,
      name: cursor.name('a name for the table'),
      columns: this.columnNames(),
      range: cursor.since(of.range),
    };
  }

  table(): From {
    const { cursor } = this;
    const start = cursor.peek();
    if (cursor.at('(') || cursor.at('values')) return asTable(this.simpleQuery());
    if (start.kind === 'string')
      throw queryError(
        `To read a file, name a reader: read_raster('${start.text}') or read_csv('${start.text}').`,
        start,
      );
    const name = cursor.name('a view name or a table function');
    if (!cursor.at('(')) return { kind: 'view', name, range: name.range };
    const args = cursor.parenthesized(() => (cursor.at(')') ? [] : cursor.list(() => this.tableArgument())));
    return { kind: 'function', name, args, range: cursor.since(start) };
  }

  private tableArgument(): TableArgument {
    const { cursor } = this;
    const start: TextRange = cursor.peek();
    if (cursor.peek().kind === 'word' && cursor.isAt(1, '='))
      throw queryError(`Name an option with =>, as in ${cursor.peek().text} => ….`, cursor.peek(1));
    const name = cursor.isAt(1, '=>') ? cursor.anyName('an option name') : undefined;
    if (name) cursor.expect('=>');
    if (!cursor.accept('table')) return { name, term: this.terms.term(), range: cursor.since(start) };
    const inner = (): From => (startsQuery(cursor) ? asTable(this.query()) : this.table());
    return {
      name,
      table: cursor.nested(() => (cursor.at('(') ? cursor.parenthesized(inner) : inner())),
      range: cursor.since(start),
    };
  }
}
