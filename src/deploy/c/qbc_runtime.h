/* Private to qbc.c: the memory on which the translated kernel runs. */
#ifndef QBC_RUNTIME_H
#define QBC_RUNTIME_H

#include <stdint.h>
#include <string.h>

#include "qbc.h"

#if (defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) || defined(__ARM_BIG_ENDIAN)
#error "qbc needs a little-endian target"
#endif

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline, unused))
#else
#define INLINE static inline
#endif

/* Runs when the kernel reaches outside the buffers of a call. It must not return. */
#ifndef QBC_FAULT
#ifdef __GNUC__
#define QBC_FAULT() __builtin_trap()
#else
#define QBC_FAULT() for (;;)
#endif
#endif

typedef uint8_t u8;
typedef int8_t s8;
typedef uint16_t u16;
typedef int16_t s16;
typedef uint32_t u32;
typedef int32_t s32;
typedef uint64_t u64;
typedef int64_t s64;

/*
 * The kernel addresses one 32-bit memory. Its top three bits choose one of the call's buffers, so
 * nothing is copied and a constant codebook is read where it lies. Without bounds checks, a 32-bit
 * target needs no translation at all: the kernel's addresses are the machine's.
 */
enum { NOTHING, ARGUMENTS, CODEWORDS, INDEX, INPUT, OUTPUT, WORKSPACE, EXTRA, BUFFERS };
#define OFFSET_BITS 29
#define MEMORY_PAGES 65536u

typedef struct {
  struct {
    /* Where the kernel's address 0 would lie, were it in this buffer. */
    uintptr_t origin;
    u32 readable, writable;
  } buffers[BUFFERS];
} address_space;

#if !QBC_BOUNDS_CHECKS && UINTPTR_MAX == 0xffffffffu
#define DIRECT_ADDRESSES

INLINE void clear(address_space *space) { space->buffers[NOTHING].origin = 0; }

INLINE u32 map(address_space *space, int buffer, const void *start, u32 readable, u32 writable) {
  (void)space, (void)buffer, (void)readable, (void)writable;
  return (u32)(uintptr_t)start;
}

INLINE u8 *locate(address_space *space, u32 base, u32 offset, u32 bytes, int writes) {
  (void)space, (void)bytes, (void)writes;
  /* Shown a word as part of a record, GCC keeps its offset in the instruction and spends no register on it. */
  if (bytes == 4 && offset < 16) return &((struct { u8 at[16]; } *)(uintptr_t)base)->at[offset];
  return (u8 *)(uintptr_t)base + offset;
}

#else

INLINE void clear(address_space *space) { memset(space, 0, sizeof *space); }

INLINE u32 map(address_space *space, int buffer, const void *start, u32 readable, u32 writable) {
  space->buffers[buffer].origin = (uintptr_t)start - ((u32)buffer << OFFSET_BITS);
  space->buffers[buffer].readable = readable;
  space->buffers[buffer].writable = writable;
  return start ? (u32)buffer << OFFSET_BITS : 0;
}

static inline u8 *locate(address_space *space, u32 base, u32 offset, u32 bytes, int writes) {
  const u32 buffer = base >> OFFSET_BITS, end = (base & ((1u << OFFSET_BITS) - 1)) + offset + bytes;
  if (QBC_BOUNDS_CHECKS && end > (writes ? space->buffers[buffer].writable : space->buffers[buffer].readable))
    QBC_FAULT();
  return (u8 *)(space->buffers[buffer].origin + base) + offset;
}

#endif

#ifdef __GNUC__
/* The kernel aligns every access, up to a word. Untold, a core that cannot load unaligned words calls memcpy. */
#define ACCESS(type, place)                                                                    \
  (((struct __attribute__((may_alias, packed, aligned(sizeof(type) < 4 ? sizeof(type) : 4))) { \
     type at;                                                                                  \
   } *)(void *)(place))                                                                        \
       ->at)
#define READ(type, value, place) (value) = ACCESS(type, place)
#define WRITE(type, value, place) ACCESS(type, place) = (value)
#else
#define READ(type, value, place) memcpy(&(value), place, sizeof(type))
#define WRITE(type, value, place) memcpy(place, &(value), sizeof(type))
#endif

#define LOAD(name, stored, result)                                       \
  INLINE result name##_at(address_space *space, u32 base, u32 offset) {  \
    stored loaded;                                                       \
    READ(stored, loaded, locate(space, base, offset, sizeof loaded, 0)); \
    return (result)loaded;                                               \
  }

#define STORE(name, stored, given)                                                 \
  INLINE void name##_at(address_space *space, u32 base, u32 offset, given value) { \
    const stored narrowed = (stored)value;                                         \
    WRITE(stored, narrowed, locate(space, base, offset, sizeof narrowed, 1));      \
  }

LOAD(i32_load, u32, u32)
LOAD(i32_load8_u, u8, u32)
LOAD(i32_load16_s, s16, u32)
LOAD(i32_load16_u, u16, u32)
LOAD(i64_load, u64, u64)
LOAD(i64_load8_u, u8, u64)
LOAD(i64_load16_u, u16, u64)
LOAD(i64_load16_s, s16, u64)
LOAD(i64_load32_s, s32, u64)
LOAD(i64_load32_u, u32, u64)
STORE(i32_store, u32, u32)
STORE(i32_store8, u8, u32)
STORE(i32_store16, u16, u32)
STORE(i64_store, u64, u64)
STORE(i64_store32, u32, u64)

#define i32_load(space, address) i32_load_at(space, address, 0)
#define i32_store(space, address, value) i32_store_at(space, address, 0, value)
#define i64_store(space, address, value) i64_store_at(space, address, 0, value)

#endif
