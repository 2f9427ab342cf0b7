// Typed views of memory. A view is only an address, so it costs nothing at run time, and it knows no length.
// Its type says what lies there, and the name of its variable says the format.

@unmanaged
export class Entry {
  re: i32;
  im: i32;

  @inline set(re: i32, im: i32): void {
    this.re = re;
    this.im = im;
  }

  /** As a vector of one. */
  @inline get alone(): Entries {
    return changetype<Entries>(this);
  }
}

/** A complex number whose parts have 64 bits. */
@unmanaged
export class Wide {
  re: i64;
  im: i64;

  @inline set(re: i64, im: i64): void {
    this.re = re;
    this.im = im;
  }
}

/** Items of a class, one after the other. */
@unmanaged
export class Records<Item> {
  [key: number]: Item;

  @inline @operator("[]") item(index: i32): Item {
    return changetype<Item>(changetype<usize>(this) + index * offsetof<Item>());
  }

  /** The items from `index` on. */
  @inline from(index: i32): Records<Item> {
    return changetype<Records<Item>>(this.item(index));
  }
}

/** Integers, one after the other. */
@unmanaged
export class Numbers<Value> {
  [key: number]: Value;

  @inline @operator("[]") read(index: i32): Value {
    return load<Value>(changetype<usize>(this) + index * sizeof<Value>());
  }

  @inline @operator("[]=") write(index: i32, value: Value): void {
    store<Value>(changetype<usize>(this) + index * sizeof<Value>(), value);
  }

  @inline from(index: i32): Numbers<Value> {
    return changetype<Numbers<Value>>(changetype<usize>(this) + index * sizeof<Value>());
  }
}

export type Entries = Records<Entry>;
export type Wides = Records<Wide>;
export type Bytes = Numbers<u8>;
export type Words = Numbers<i32>;
export type Longs = Numbers<i64>;

/** Complex Q15 values, a word each. */
export type Samples = Numbers<u32>;

/** The real and imaginary parts of some entries, for a step that treats them alike. */
export function partsOf(entries: Entries): Words {
  return changetype<Words>(entries);
}

export function addressOf<View>(view: View): usize {
  return changetype<usize>(view);
}
