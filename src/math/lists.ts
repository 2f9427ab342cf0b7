// V8 runs `Array.from` and `flatMap` many times slower than these, and a simulation spends much of its time in them.

export function many<Item>(count: number, make: (i: number) => Item): Item[] {
  const items: Item[] = [];
  for (let i = 0; i < count; i++) items.push(make(i));
  return items;
}

export function flattened<Item>(lists: Item[][]): Item[] {
  if (lists.length === 1) return lists[0];
  const items: Item[] = [];
  for (const list of lists) for (const item of list) items.push(item);
  return items;
}

/** 0 … count − 1. */
export function upTo(count: number): number[] {
  return many(count, (i) => i);
}
