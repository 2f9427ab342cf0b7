/*
 * Private to qbc.c: the vector instructions of the kernel's SIMD build, for GCC and Clang on x86-64 with SSE4.1 and on
 * AArch64. Most are the compilers' own vector arithmetic. Lanes that may wrap are unsigned.
 */
#ifndef QBC_SIMD_H
#define QBC_SIMD_H

#include "qbc_runtime.h"

typedef u8 u8x16 __attribute__((vector_size(16)));
typedef u16 u16x8 __attribute__((vector_size(16)));
typedef s16 s16x8 __attribute__((vector_size(16)));
typedef u32 u32x4 __attribute__((vector_size(16)));
typedef s32 s32x4 __attribute__((vector_size(16)));
typedef u64 u64x2 __attribute__((vector_size(16)));
typedef u32x4 v128;

#ifdef __x86_64__
#include <smmintrin.h>
#define SSE(name, a, b) ((v128)_mm_##name((__m128i)(a), (__m128i)(b)))
#define i32x4_dot_i16x8(a, b) SSE(madd_epi16, a, b)
#define i32x4_min(a, b) SSE(min_epi32, a, b)
#define i32x4_max(a, b) SSE(max_epi32, a, b)
#define u32x4_min(a, b) SSE(min_epu32, a, b)
#define i32x4_abs(a) ((v128)_mm_abs_epi32((__m128i)(a)))
#define i16x8_narrow_i32x4(a, b) SSE(packs_epi32, a, b)
#define i8x16_narrow_i16x8(a, b) SSE(packs_epi16, a, b)
#define i8x16_bitmask(a) ((u32)_mm_movemask_epi8((__m128i)(a)))
#define i32x4_extadd_pairwise_i16x8(a) SSE(madd_epi16, a, _mm_set1_epi16(1))
#define i64x2_extmul_low_i32x4(a, b) SSE(mul_epi32, SSE(unpacklo_epi32, a, a), SSE(unpacklo_epi32, b, b))
#define i64x2_extmul_high_i32x4(a, b) SSE(mul_epi32, SSE(unpackhi_epi32, a, a), SSE(unpackhi_epi32, b, b))
/* It would wrap at -1 times -1. The kernel's second factor is never -1. */
#define i16x8_q15mulr_sat(a, b) SSE(mulhrs_epi16, a, b)
#define widen_signed(a) ((v128)_mm_cvtepi16_epi32((__m128i)(a)))
#define widen_unsigned(a) ((v128)_mm_cvtepu16_epi32((__m128i)(a)))
#else
#include <arm_neon.h>
INLINE v128 i32x4_dot_i16x8(v128 a, v128 b) {
  const int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
  return (v128)vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
}
#define i32x4_min(a, b) ((v128)vminq_s32((int32x4_t)(a), (int32x4_t)(b)))
#define i32x4_max(a, b) ((v128)vmaxq_s32((int32x4_t)(a), (int32x4_t)(b)))
#define u32x4_min(a, b) ((v128)vminq_u32((uint32x4_t)(a), (uint32x4_t)(b)))
#define i32x4_abs(a) ((v128)vabsq_s32((int32x4_t)(a)))
#define i16x8_narrow_i32x4(a, b) ((v128)vqmovn_high_s32(vqmovn_s32((int32x4_t)(a)), (int32x4_t)(b)))
#define i8x16_narrow_i16x8(a, b) ((v128)vqmovn_high_s16(vqmovn_s16((int16x8_t)(a)), (int16x8_t)(b)))
INLINE u32 i8x16_bitmask(v128 a) {
  const u8x16 places = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  const uint8x16_t bits = vandq_u8(vcltzq_s8((int8x16_t)a), (uint8x16_t)places);
  return vaddv_u8(vget_low_u8(bits)) | (u32)vaddv_u8(vget_high_u8(bits)) << 8;
}
#define i32x4_extadd_pairwise_i16x8(a) ((v128)vpaddlq_s16((int16x8_t)(a)))
#define i64x2_extmul_low_i32x4(a, b) ((v128)vmull_s32(vget_low_s32((int32x4_t)(a)), vget_low_s32((int32x4_t)(b))))
#define i64x2_extmul_high_i32x4(a, b) ((v128)vmull_high_s32((int32x4_t)(a), (int32x4_t)(b)))
#define i16x8_q15mulr_sat(a, b) ((v128)vqrdmulhq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define widen_signed(a) ((v128)vmovl_s16(vget_low_s16((int16x8_t)(a))))
#define widen_unsigned(a) ((v128)vmovl_u16(vget_low_u16((uint16x8_t)(a))))
#endif

#ifdef __clang__
#define i8x16_shuffle(a, b, ...) ((v128)__builtin_shufflevector((u8x16)(a), (u8x16)(b), __VA_ARGS__))
#else
#define i8x16_shuffle(a, b, ...) ((v128)__builtin_shuffle((u8x16)(a), (u8x16)(b), (u8x16){__VA_ARGS__}))
#endif

#define IN_LANES(lanes, a, operator, b) ((v128)((lanes)(a) operator(lanes)(b)))
#define v128_const(...) ((v128)(u8x16){__VA_ARGS__})
#define v128_and(a, b) ((a) & (b))
#define v128_andnot(a, b) ((a) & ~(b))
#define v128_or(a, b) ((a) | (b))
#define v128_xor(a, b) ((a) ^ (b))
#define v128_bitselect(a, b, mask) (((a) & (mask)) | ((b) & ~(mask)))
#define i16x8_splat(x) i32x4_splat(((x)&0xffff) * 0x10001u)
#define i16x8_add(a, b) IN_LANES(u16x8, a, +, b)
#define i16x8_sub(a, b) IN_LANES(u16x8, a, -, b)
#define i16x8_mul(a, b) IN_LANES(u16x8, a, *, b)
#define i16x8_eq(a, b) IN_LANES(u16x8, a, ==, b)
#define i16x8_neg(a) ((v128)(-(u16x8)(a)))
#define i16x8_shr(a, bits) ((v128)((s16x8)(a) >> (s16)((bits)&15)))
#define i32x4_add(a, b) ((a) + (b))
#define i32x4_sub(a, b) ((a) - (b))
#define i32x4_mul(a, b) ((a) * (b))
#define i32x4_neg(a) (-(a))
#define i32x4_eq(a, b) IN_LANES(u32x4, a, ==, b)
#define i32x4_gt(a, b) IN_LANES(s32x4, a, >, b)
#define i32x4_shl(a, bits) ((a) << ((bits)&31))
#define u32x4_shr(a, bits) ((a) >> ((bits)&31))
#define i32x4_shr(a, bits) ((v128)((s32x4)(a) >> (s32)((bits)&31)))
#define i32x4_extract_lane(a, lane) ((a)[lane])
#define i64x2_make(low, high) ((v128)(u64x2){low, high})
#define i64x2_add(a, b) IN_LANES(u64x2, a, +, b)
#define i64x2_sub(a, b) IN_LANES(u64x2, a, -, b)
#define i64x2_shl(a, bits) ((v128)((u64x2)(a) << ((bits)&63)))
#define i64x2_extend_low_i32x4(a) i64x2_extmul_low_i32x4(a, i32x4_splat(1))
#define i64x2_extend_high_i32x4(a) i64x2_extmul_high_i32x4(a, i32x4_splat(1))
#define u64x2_shr(a, bits) ((v128)((u64x2)(a) >> ((bits)&63)))
#define i64x2_extract_lane(a, lane) (((u64x2)(a))[lane])

#define I64_DIV_S(a, b) ((u64)((s64)(a) / (s64)(b)))
#define I64_ROTL(a, b) (((a) << ((b)&63)) | ((a) >> ((0u - (b)) & 63)))
INLINE u64 I64_CTZ(u64 value) { return value ? (u64)__builtin_ctzll(value) : 64; }

INLINE v128 i32x4_splat(u32 x) { return (v128){x, x, x, x}; }

INLINE v128 i64x2_abs(v128 a) {
  const v128 signs = i32x4_shr(i8x16_shuffle(a, a, 4, 5, 6, 7, 4, 5, 6, 7, 12, 13, 14, 15, 12, 13, 14, 15), 31);
  return i64x2_sub(a ^ signs, signs);
}

INLINE v128 i32x4_replace_lane(v128 a, int lane, u32 x) {
  a[lane] = x;
  return a;
}

LOAD(v128_load, v128, v128)
STORE(v128_store, v128, v128)
#define v128_load32_splat_at(...) i32x4_splat(i32_load_at(__VA_ARGS__))
#define v128_load32_zero_at(...) ((v128){i32_load_at(__VA_ARGS__), 0, 0, 0})
#define v128_load64_zero_at(...) i64x2_make(i64_load_at(__VA_ARGS__), 0)
#define i32x4_load16x4_at(...) widen_signed(v128_load64_zero_at(__VA_ARGS__))
#define u32x4_load16x4_at(...) widen_unsigned(v128_load64_zero_at(__VA_ARGS__))
#define v128_load32_lane1_at(space, base, offset, a) i32x4_replace_lane(a, 1, i32_load_at(space, base, offset))
#define v128_load32_lane2_at(space, base, offset, a) i32x4_replace_lane(a, 2, i32_load_at(space, base, offset))
#define v128_load32_lane3_at(space, base, offset, a) i32x4_replace_lane(a, 3, i32_load_at(space, base, offset))
#define v128_store32_lane0_at(space, base, offset, a) i32_store_at(space, base, offset, (a)[0])

#endif
