type Store<K, V> = { get(key: K): V | undefined; set(key: K, value: NoInfer<V>): unknown };

export function getOrCreate<K, V>(store: Store<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), () => []).push(item);
  return groups;
}

export function sequence(length: number, start = 0): number[] {
  return Array.from({ length }, (_, index) => start + index);
}

export function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/** A number that stands for this object, in this thread, for as long as it lives. */
export function identityOf(object: object): number {
  return getOrCreate(identities, object, () => ++lastIdentity);
}
