/* Private to qbc.c: the kernel's operators, in the form that suits the core. Every form gives the same bits. */
#ifndef QBC_OPERATORS_H
#define QBC_OPERATORS_H

#include "qbc_runtime.h"

/* Whether loops over the export's M antennas are written out. Past 8 that costs more flash than it is worth. */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__) && QBC_TX <= 8
#define WRITES_OUT 1
#define WRITTEN_OUT _Pragma("GCC unroll 8")
#else
#define WRITES_OUT 0
#define WRITTEN_OUT
#endif

/*
 * Writes out the first `count` of eight steps of assembly. The assembler's own .rept would hide their length from
 * the compiler, which then picks branches that cannot reach across them.
 */
#define STEP_IF(STEP, m, count) ".if " #m " < " count "\n" STEP(#m) "\n.endif\n"
#define TWO_STEPS(STEP, m, count) STEP_IF(STEP, m, count) STEP_IF(STEP, (m + 1), count)
#define EIGHT_STEPS(STEP, m, count) \
  TWO_STEPS(STEP, m, count)         \
  TWO_STEPS(STEP, (m + 2), count) TWO_STEPS(STEP, (m + 4), count) TWO_STEPS(STEP, (m + 6), count)

/* The operators of assembly/fixed/pairs.ts, on the two 16-bit halves of a word. */
#ifdef __ARM_FEATURE_SIMD32
#include <arm_acle.h>
#define kernel_addPair(space, sum, a, b) ((u32)__smlad((s32)(a), (s32)(b), (s32)(sum)))
#define kernel_addCross(space, sum, a, b) ((u32)__smlsdx((s32)(a), (s32)(b), (s32)(sum)))
#define kernel_addPairWide(space, sum, a, b) ((u64)__smlald((s32)(a), (s32)(b), (s64)(sum)))
#define kernel_addCrossWide(space, sum, a, b) ((u64)__smlsldx((s32)(a), (s32)(b), (s64)(sum)))

#define kernel_addHalves(space, a, b) ((u32)__sadd16((s32)(a), (s32)(b)))
#define kernel_timesQ15(space, value, factor) ((u32)((s64)(s32)(value) * (s32)(factor) >> 15))

#ifdef __GNUC__
#define kernel_pairOfSums pair_of_sums
INLINE u32 pair_of_sums(address_space *space, u32 low, u32 high) {
  u32 pair;
  (void)space;
  __asm__("pkhbt %0, %1, %2, lsl #1" : "=r"(pair) : "r"(low >> 15), "r"(high));
  return pair;
}
#endif

#if WRITES_OUT && defined(DIRECT_ADDRESSES) && defined(__thumb2__)
#include "qbc_rows.h"
#endif

#if WRITES_OUT && defined(DIRECT_ADDRESSES) && QBC_RX * QBC_TX <= 16
/* sampleProduct of assembly/linear/vector.ts, written out for the export's own channel. A compiler spills such code. */
#define kernel_sampleProduct written_out_samples
INLINE void written_out_samples(address_space *space, u32 a, u32 b, u32 length, u32 out) {
  u64 re = 0, im = 0;
  u32 x, y;
  if (length == QBC_RX * QBC_TX) {
#define SAMPLE_STEP(m) \
  "ldr %2, [%4, #4 * " m "]\n ldr %3, [%5, #4 * " m "]\n smlald %Q0, %R0, %2, %3\n smlsldx %Q1, %R1, %2, %3"
    __asm__(EIGHT_STEPS(SAMPLE_STEP, 0, "%c6") EIGHT_STEPS(SAMPLE_STEP, 8, "%c6")
            : "+&r"(re), "+&r"(im), "=&r"(x), "=&r"(y)
            : "r"(a), "r"(b), "i"(QBC_RX * QBC_TX)
            : "memory");
  } else {
    for (u32 at = 0; at != 4 * length; at += 4) {
      x = i32_load(space, a + at), y = i32_load(space, b + at);
      re = kernel_addPairWide(space, re, x, y), im = kernel_addCrossWide(space, im, x, y);
    }
  }
  i64_store(space, out, re);
  i64_store(space, out + 8, im);
}
#endif
#else
#define LOW(word) ((s32)(s16)(word))
#define HIGH(word) ((s32)(word) >> 16)
#define kernel_addPair(space, sum, a, b) ((sum) + (u32)(LOW(a) * LOW(b)) + (u32)(HIGH(a) * HIGH(b)))
#define kernel_addCross(space, sum, a, b) ((sum) + (u32)(LOW(a) * HIGH(b)) - (u32)(HIGH(a) * LOW(b)))
#define kernel_addPairWide(space, sum, a, b) ((sum) + (u64)(s64)(LOW(a) * LOW(b)) + (u64)(s64)(HIGH(a) * HIGH(b)))
#define kernel_addCrossWide(space, sum, a, b) ((sum) + (u64)(s64)(LOW(a) * HIGH(b) - HIGH(a) * LOW(b)))
#endif

#if defined(__ARM_FEATURE_SIMD32) && defined(__GNUC__)
INLINE u32 kernel_saturate16(address_space *space, u32 value) {
  u32 saturated;
  (void)space;
  __asm__("ssat %0, #16, %1" : "=r"(saturated) : "r"(value));
  return saturated;
}
#else
INLINE u32 kernel_saturate16(address_space *space, u32 value) {
  (void)space;
  return (s32)value < -32768 ? (u32)-32768 : (s32)value > 32767 ? 32767 : value;
}
#endif
#define kernel_saturate16 kernel_saturate16

#if defined(__GNUC__) && defined(__arm__) && (defined(__thumb2__) || !defined(__thumb__))
/* One SMLAL. Left to itself, the compiler regroups a chain of these into nearly twice the instructions. */
INLINE u64 kernel_mac(address_space *space, u64 sum, u32 a, u32 b) {
  (void)space;
  if (__builtin_constant_p(sum) || __builtin_constant_p(b)) return sum + (u64)((s64)(s32)a * (s32)b);
  __asm__("smlal %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
  return sum;
}
#define kernel_mac kernel_mac

#if defined(DIRECT_ADDRESSES) && defined(__thumb2__)
/* The kernel's busiest loop, innerProduct of assembly/linear/vector.ts. It takes 15 instructions for two entries,
 * not 24. */
#define kernel_innerProduct written_out_product
/*
 * The loop needs more registers than a compiler can spare under every flag, so it saves and restores its own.
 * The function is not `naked`: stack protection and instrumentation add their code even to those.
 */
__attribute__((noinline, unused)) static void inner_product(u32 a, u32 b, u32 length, u32 out) {
  register u32 r0 __asm__("r0") = a, r1 __asm__("r1") = b, r2 __asm__("r2") = length, r3 __asm__("r3") = out;
  __asm__ volatile(
      ".syntax unified\n push {r3-r8, r10, r11, lr}\n"
      /* The real sum is r11:r10 and the imaginary one lr:r12. Each starts at the half that rounds it. */
      "mov r10, #0x20000000\n mov r11, #0\n mov r12, r10\n mov lr, r11\n"
      "tst r2, #1\n add r2, r0, r2, lsl #3\n beq 1f\n ldrd r5, r6, [r0], #8\n b 2f\n"
      "1: ldmia r0!, {r3-r6}\n ldrd r7, r8, [r1], #8\n"
      "smlal r10, r11, r3, r7\n smlal r10, r11, r4, r8\n negs r4, r4\n smlal r12, lr, r3, r8\n smlal r12, lr, r4, r7\n"
      "2: ldrd r7, r8, [r1], #8\n"
      "smlal r10, r11, r5, r7\n smlal r10, r11, r6, r8\n negs r6, r6\n smlal r12, lr, r5, r8\n smlal r12, lr, r6, r7\n"
      "cmp r0, r2\n bne 1b\n"
      "lsr r0, r10, #30\n orr r0, r0, r11, lsl #2\n lsr r1, r12, #30\n orr r1, r1, lr, lsl #2\n"
      "pop {r3-r8, r10, r11, lr}\n strd r0, r1, [r3]"
      : "+r"(r0), "+r"(r1), "+r"(r2)
      : "r"(r3)
      : "r12", "cc", "memory");
}

/* Nearly every product has the export's own length. Written out for that, it saves the loop and ten registers' saving.
 */
INLINE void written_out_product(address_space *space, u32 a, u32 b, u32 length, u32 out) {
  if (!WRITES_OUT || length != QBC_TX) {
    inner_product(a, b, length, out);
    return;
  }
  u32 re_low, re_high, im_low, im_high, a_re, a_im, b_re, b_im;
  /* Loads that follow each other overlap, so four take five cycles. */
#define ENTRY_STEP(m)                                                                                         \
  "ldr %4, [%8, #8 * " m "]\n ldr %5, [%8, #8 * " m " + 4]\n ldr %6, [%9, #8 * " m "]\n ldr %7, [%9, #8 * " m \
  " + 4]\n"                                                                                                   \
  "smlal %0, %1, %4, %6\n smlal %0, %1, %5, %7\n negs %5, %5\n smlal %2, %3, %4, %7\n smlal %2, %3, %5, %6"
  __asm__("mov %0, #0x20000000\n mov %1, #0\n mov %2, %0\n mov %3, %1\n" EIGHT_STEPS(ENTRY_STEP, 0, "%c10")
          : "=&r"(re_low), "=&r"(re_high), "=&r"(im_low), "=&r"(im_high), "=&r"(a_re), "=&r"(a_im), "=&r"(b_re),
            "=&r"(b_im)
          : "r"(a), "r"(b), "i"(QBC_TX)
          : "cc", "memory");
  i32_store(space, out, re_low >> 30 | re_high << 2);
  i32_store(space, out + 4, im_low >> 30 | im_high << 2);
}
#endif
#elif defined(__GNUC__) && defined(__thumb__)
/* A Cortex-M0+ keeps only the low word of a product. This takes under half the cycles of the general 64-bit routine. */
__attribute__((noinline, unused)) static u64 wide_product(u32 a, u32 b) {
  const u32 a_low = a & 0xffff, b_low = b & 0xffff;
  const s32 a_high = (s32)a >> 16, b_high = (s32)b >> 16;
  /* Each product is within 2^31 - 2^15 of zero, and below 2^31 - 2^16, so neither sum can overflow. */
  const s32 middle = a_high * (s32)b_low + (s32)(a_low * b_low >> 16);
  const s32 other = (s32)a_low * b_high + (middle & 0xffff);
  return (u64)(u32)(a_high * b_high + (middle >> 16) + (other >> 16)) << 32 | a * b;
}
#define kernel_mac(space, sum, a, b) ((sum) + wide_product(a, b))
#else
#define kernel_mac(space, sum, a, b) ((sum) + (u64)((s64)(s32)(a) * (s32)(b)))
#endif

/* The kernel divides only by positive numbers. */
#define DIV_U(a, b) ((a) / (b))
#define I32_DIV_S(a, b) ((u32)((s32)(a) / (s32)(b)))
#define REM_U(a, b) ((a) % (b))
#define I32_ROTL(a, b) (((a) << ((b)&31)) | ((a) >> ((0u - (b)) & 31)))

INLINE u32 I32_CLZ(u32 value) {
#if defined(__GNUC__) && __SIZEOF_INT__ == 4
  return value ? (u32)__builtin_clz(value) : 32;
#else
  u32 zeros = 32;
  for (; value; value >>= 1) zeros--;
  return zeros;
#endif
}

#if defined(__GNUC__) && __SIZEOF_INT__ == 4
INLINE u32 I32_CTZ(u32 value) { return value ? (u32)__builtin_ctz(value) : 32; }
#else
INLINE u32 I32_CTZ(u32 value) { return 32 - I32_CLZ(~value & (value - 1)); }
#endif

INLINE u64 I64_CLZ(u64 value) { return value >> 32 ? I32_CLZ((u32)(value >> 32)) : 32 + I32_CLZ((u32)value); }

#if UINTPTR_MAX > 0xffffffffu
#define kernel_divide(space, dividend, divisor) ((dividend) / (divisor))
#else
#define kernel_divide(space, dividend, divisor) divide_by_word(dividend, divisor)

/* One 16-bit digit of Knuth's algorithm D. The divisor's top bit is set, so the estimate is at most 2 too high. */
INLINE u32 quotient_digit(u32 *remainder, u32 next, u32 divisor) {
  u32 digit = *remainder / (divisor >> 16);
  const u32 taken = digit * (divisor & 0xffff);
  u32 left = (*remainder - digit * (divisor >> 16)) << 16 | next;
  if (left < taken) {
    digit--, left += divisor;
    if (left >= divisor && left < taken) digit--, left += divisor;
  }
  *remainder = left - taken;
  return digit;
}

/* Every divisor of the kernel fits a word. That takes a third of the compiler's general 64-bit division. */
static u64 divide_by_word(u64 dividend, u32 divisor) {
  const u32 high = (u32)(dividend >> 32), top = high / divisor, shift = I32_CLZ(divisor);
  const u32 low = (u32)dividend << shift;
  u32 remainder = (high - top * divisor) << shift | (u32)dividend >> 1 >> (31 - shift);
  const u32 upper = quotient_digit(&remainder, low >> 16, divisor << shift);
  return (u64)top << 32 | upper << 16 | quotient_digit(&remainder, low & 0xffff, divisor << shift);
}
#endif

#endif
