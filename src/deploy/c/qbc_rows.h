/*
 * Private to qbc.c: the hot loops of assembly/schemes/staged/search16/scalar.ts, for a core with SMLAD. They are
 * written out for the export's own M, and hold their vector in registers. A codebook with another M takes a plain loop.
 */
#ifndef QBC_ROWS_H
#define QBC_ROWS_H

typedef struct {
  u32 re, im;
} short_product;

typedef struct {
  u32 at[QBC_TX];
} held_vector;

INLINE held_vector hold(address_space *space, u32 address) {
  held_vector v;
  WRITTEN_OUT for (int m = 0; m < QBC_TX; m++) v.at[m] = i32_load(space, address + 4 * (u32)m);
  return v;
}

/* start + <row, v> in both parts, and steps past the row. The loads are assembly, or a compiler hoists and spills them.
 */
INLINE short_product held_product(u32 *row, const held_vector *v, u32 start) {
  short_product sum = {start, start};
  WRITTEN_OUT for (int m = 0; m + 1 < QBC_TX; m += 2) {
    u32 x, y;
#define TWO_PRODUCTS(first, sum_is)                                                                  \
  __asm__ volatile("ldrd %2, %3, [%4], #8\n" first "\n smlad %0, %3, %6, %0\n smlsdx %1, %3, %6, %1" \
                   : sum_is(sum.re), sum_is(sum.im), "=&r"(x), "=&r"(y), "+&r"(*row)                 \
                   : "r"(v->at[m]), "r"(v->at[m + 1]), "r"(m == 0 && start != 0 ? start : v->at[m])  \
                   : "memory")
    /* The first step sets the sums, which saves loading them. */
    if (m != 0)
      TWO_PRODUCTS("smlad %0, %2, %5, %0\n smlsdx %1, %2, %5, %1", "+&r");
    else if (start == 0)
      TWO_PRODUCTS("smuad %0, %2, %5\n smusdx %1, %2, %5", "=&r");
    else
      TWO_PRODUCTS("smlad %0, %2, %5, %7\n smlsdx %1, %2, %5, %7", "=&r");
  }
  if (QBC_TX % 2) {
    const u32 x = i32_load(NULL, *row), y = v->at[QBC_TX - 1];
    sum.re = kernel_addPair(NULL, sum.re, x, y), sum.im = kernel_addCross(NULL, sum.im, x, y);
    *row += 4;
  }
  return sum;
}

__attribute__((noinline, unused)) static u64 plain_product(u32 row, u32 v, u32 length, u32 start) {
  u32 re = start, im = start;
  for (u32 at = 0; at != 4 * length; at += 4) {
    const u32 x = i32_load(NULL, row + at), y = i32_load(NULL, v + at);
    re = kernel_addPair(NULL, re, x, y), im = kernel_addCross(NULL, im, x, y);
  }
  return (u64)im << 32 | re;
}

INLINE void held_rows(u32 rows, u32 count, u32 address, u32 out) {
  const held_vector v = hold(NULL, address);
  const u32 end = out + 16 * count;
  do {
    const short_product sum = held_product(&rows, &v, 0);
    i32_store(NULL, out, sum.re);
    i32_store(NULL, out + 4, sum.im);
  } while ((out += 16) != end);
}

#define kernel_rowProducts row_products
INLINE void row_products(address_space *space, u32 rows, u32 count, u32 v, u32 length, u32 out) {
  if (length == QBC_TX)
    held_rows(rows, count, v, out);
  else
    for (u32 i = 0; i != count; i++) i64_store(space, out + 16 * i, plain_product(rows + 4 * length * i, v, length, 0));
}

INLINE u32 held_columns(u32 columns, u32 direction, u32 image) {
  const held_vector d = hold(NULL, direction);
  u32 own = 0;
  WRITTEN_OUT for (int j = 0; j < QBC_TX; j++) {
    const short_product sum = held_product(&columns, &d, 0x4000);
    const u32 g = pair_of_sums(NULL, sum.re, sum.im);
    i32_store_at(NULL, image, 4 * (u32)j, g);
    own = kernel_addPair(NULL, own, d.at[j], g);
  }
  return own;
}

#define kernel_applyColumns apply_columns
INLINE u32 apply_columns(address_space *space, u32 columns, u32 direction, u32 length, u32 image) {
  if (length == QBC_TX) return held_columns(columns, direction, image);
  for (u32 j = 0; j != length; j++) {
    const u64 sum = plain_product(columns + 4 * length * j, direction, length, 0x4000);
    i32_store(space, image + 4 * j, pair_of_sums(space, (u32)sum, (u32)(sum >> 32)));
  }
  return (u32)plain_product(direction, image, length, 0);
}

INLINE u32 add_product(u32 sum, u32 direction, u32 factor, u32 out, u32 energy) {
  const u32 d = i32_load(NULL, direction), old = i32_load(NULL, sum);
  const u32 term =
      pair_of_sums(NULL, kernel_addPair(NULL, 0x4000, factor, d), kernel_addCross(NULL, 0x4000, factor, d));
  const u32 w = kernel_addHalves(NULL, old, term);
  i32_store(NULL, out, w);
  return kernel_addPair(NULL, energy, w, w);
}

#define kernel_addProducts add_products
INLINE u32 add_products(address_space *space, u32 sum, u32 direction, u32 length, u32 factor, u32 out) {
  u32 energy = 0;
  (void)space;
  if (length == QBC_TX) {
    WRITTEN_OUT for (u32 at = 0; at != 4 * QBC_TX; at += 4) energy =
        add_product(sum + at, direction + at, factor, out + at, energy);
  } else {
    for (u32 at = 0; at != 4 * length; at += 4)
      energy = add_product(sum + at, direction + at, factor, out + at, energy);
  }
  return energy;
}

#endif
