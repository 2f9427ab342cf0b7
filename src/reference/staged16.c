/* "The search in 16 bits" of docs/numerics.md. Its products are written wide, but every value that it keeps fits 32
 * bits. */
#include <string.h>

#include "staged.h"

enum { LOWEST_LEVEL = -16128, MAX_ROOM = 28672, LAST_LARGE_STAGE = 2 };

static int64_t between(int64_t x, int64_t lowest, int64_t highest) {
  return x < lowest ? lowest : x > highest ? highest : x;
}

void ref_narrow_form(const ref_form *form, ref_form *out) {
  const int tx = out->tx = form->tx;
  ref_entry b[REF_MAX_TX * REF_MAX_TX];
  int64_t trace = 0;
  for (int j = 0; j < tx; j++) {
    for (int m = j; m < tx; m++) {
      const ref_entry lower = form->a[m][j];
      b[j * tx + m] = (ref_entry){(int32_t)shift_down(lower.re, 2), (int32_t)shift_down(lower.im, 2)};
      if (m > j) b[m * tx + j] = conjugate(b[j * tx + m]);
    }
    trace += b[j * tx + j].re;
  }
  for (int j = 0; j < tx; j++) b[j * tx + j].re -= (int32_t)(trace / tx);
  if (energy(b, tx * tx) > 0) unit(b, tx * tx, 14);
  for (int j = 0; j < tx; j++) {
    for (int m = 0; m < tx; m++) out->a[j][m] = m < j ? conjugate(b[m * tx + j]) : b[j * tx + m];
  }
}

/* A partial sum in Q15, its energy e in Q30, its value v in Q29 and its excess f in Q29. */
typedef struct {
  ref_entry w[REF_MAX_TX];
  int64_t e, v, f;
  uint8_t report[REF_MAX_STAGES / 2];
} path;

/* A candidate. Its number is in the low bits of its key. */
typedef struct {
  int64_t key, v;
} offer;

typedef struct {
  int stage, count, offered, number_bits;
  int64_t z, move;
  path kept[REF_MAX_WIDTH];
  offer offers[8 * REF_MAX_WIDTH + 8];
} beam;

static void get_direction(const ref_staged *codebook, int stage, int choice, ref_entry *d) {
  for (int m = 0; m < codebook->tx; m++) d[m] = entry_of(staged_vector(codebook, stage, choice)[m]);
}

/* Moves the level to the best survivor's error, and takes the move off the diagonal. */
static void move_level(beam *b, int64_t *level, ref_form *columns) {
  const int64_t divisor = shift_down(b->kept[0].e, 15);
  b->move = between(*level + b->kept[0].f / (divisor > 0 ? divisor : 1), LOWEST_LEVEL, 0) - *level;
  *level += b->move;
  for (int j = 0; j < columns->tx; j++) columns->a[j][j].re -= (int32_t)b->move;
}

/* A survivor's excess at the new level, over twice the step. */
static int64_t base_of(const beam *b, const path *p) {
  const int up = 15 - bits(b->z);
  const int64_t most = shift_up(3 * b->z, 14), inverse = (shift_up(1, 29) - 1) / shift_up(b->z, up);
  const int64_t moved = between(p->f - shift_down(p->e * b->move, 15), -most, most);
  return shift_down(shift_up(moved, up) * inverse, 15);
}

/* A rough 1/e. `along` is the part of <W, d> that the turn picks, and `sign` is the turn's. */
static int64_t weight_of(const beam *b, const path *p, int64_t along, int sign) {
  const int over = bits(b->kept[0].e + b->z * b->z) - 14, k = over > 1 ? over : 1;
  const int64_t r = shift_down(b->kept[0].e + b->z * b->z, k), own = shift_down(p->e + b->z * b->z, k);
  const int64_t added = b->stage <= LAST_LARGE_STAGE ? sign * shift_down(shift_down(along, 15) * b->z, k - 1) : 0;
  const int64_t room = between(shift_down(7 * r, 2) - own - added, 0, MAX_ROOM);
  return shift_down(r * r + 2 * room * room, 16);
}

static void make_offer(beam *b, int number, int64_t v, int64_t weighted) {
  b->offers[b->offered++] = (offer){shift_up(shift_down(weighted, b->number_bits), b->number_bits) + number, v};
}

/* The candidates of one direction, whose first choice is `choice`. */
static void offer_direction(beam *b, const ref_form *columns, const ref_entry *d, int choice) {
  const int tx = columns->tx;
  ref_entry g[REF_MAX_TX];
  for (int j = 0; j < tx; j++) g[j] = round_entry(inner(columns->a[j], d, tx), 15);
  const int64_t own = shift_down(inner(d, g, tx).re * b->z, 16);
  if (b->stage == 0) make_offer(b, choice, own, own);
  for (int p = 0; p < b->count && b->stage > 0; p++) {
    const path *from = b->kept + p;
    const ref_wide c = inner(from->w, g, tx), along = inner(from->w, d, tx);
    /* The four turns add Re c, -Im c, -Re c and Im c. Only the two that lower the value are offered. */
    const int re_sign = c.re < 0 ? 1 : -1, im_sign = c.im < 0 ? 1 : -1;
    const int64_t middle = base_of(b, from) + own, by_re = middle + re_sign * c.re, by_im = middle + im_sign * c.im;
    make_offer(b, 16 * p + choice + (re_sign > 0 ? 0 : 2), by_re,
               shift_down(by_re * weight_of(b, from, along.re, re_sign), 15));
    make_offer(b, 16 * p + choice + (im_sign > 0 ? 3 : 1), by_im,
               shift_down(by_im * weight_of(b, from, along.im, im_sign), 15));
  }
}

/* Takes the offer with the least key out of the list. No two keys are equal. */
static offer take_least(beam *b) {
  offer *least = b->offers;
  for (offer *o = b->offers; o < b->offers + b->offered; o++) least = o->key < least->key ? o : least;
  const offer taken = *least;
  *least = b->offers[--b->offered];
  return taken;
}

static path follow(const beam *b, const ref_staged *codebook, offer taken) {
  const int number = (int)((uint64_t)taken.key & ((1u << b->number_bits) - 1)), choice = number % 16;
  path p = b->kept[number / 16];
  ref_entry d[REF_MAX_TX];
  get_direction(codebook, b->stage, choice, d);
  for (int m = 0; m < codebook->tx; m++) {
    const ref_entry part = times_real(times_j_to(d[m], quarters_of(b->stage, choice)), b->z, 15);
    p.w[m] = (ref_entry){p.w[m].re + part.re, p.w[m].im + part.im};
  }
  p.e = energy(p.w, codebook->tx);
  p.v = taken.v;
  p.f = 2 * shift_down(taken.v * b->z, 15);
  p.report[b->stage / 2] |= (uint8_t)(choice << nibble_shift(b->stage));
  return p;
}

void ref_staged16_search(const ref_staged *codebook, const ref_form *form, int width, uint8_t *report) {
  beam b = {0};
  path next[REF_MAX_WIDTH];
  ref_form columns;
  int64_t level = 0;
  ref_narrow_form(form, &columns);
  b.count = 1;
  b.number_bits = bits(16 * width - 1);
  for (; b.stage < codebook->stages; b.stage++) {
    b.z = round_shift(codebook->step[b.stage], 16);
    move_level(&b, &level, &columns);
    b.offered = 0;
    for (int choice = 0; choice < 16; choice += b.stage == 0 ? 1 : 4) {
      ref_entry d[REF_MAX_TX];
      get_direction(codebook, b.stage, choice, d);
      offer_direction(&b, &columns, d, choice);
    }
    const int count = b.offered < width ? b.offered : width;
    for (int place = 0; place < count; place++) next[place] = follow(&b, codebook, take_least(&b));
    memcpy(b.kept, next, (size_t)count * sizeof *next);
    b.count = count;
  }
  /* The weights were rough, so the winner is chosen by the exact ratio v/e. */
  const path *winner = b.kept;
  for (const path *p = b.kept; p < b.kept + b.count; p++) winner = p->v * winner->e < winner->v * p->e ? p : winner;
  memcpy(report, winner->report, (size_t)(codebook->stages + 1) / 2);
}
