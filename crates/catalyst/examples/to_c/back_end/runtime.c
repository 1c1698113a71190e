// What every translated program starts with.
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef int8_t i8;
typedef int16_t i16;
typedef int32_t i32;
typedef int64_t i64;
typedef __int128 i128;
typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef unsigned __int128 u128;
typedef float f32;
typedef double f64;
typedef char *ptr;
typedef u32 error;
typedef struct {} unit;
typedef struct { const char *file; u32 line; } Origin;

// All memory goes through `memcpy`, so that C's rules on aliasing and alignment never apply.
#define LOAD(type, address) ({ type loaded; memcpy(&loaded, address, sizeof loaded); loaded; })
#define STORE(address, value) ({ __auto_type stored = value; memcpy(address, &stored, sizeof stored); })
#define TEXT_OF(tokens) #tokens
#define EXPANDED(tokens) TEXT_OF(tokens)
#define LINKED_AS(name) __asm__(EXPANDED(__USER_LABEL_PREFIX__) name)

static ptr word(const void *words, u64 index) { return LOAD(ptr, (const char *)words + 8 * index); }

static _Noreturn void trap(const Origin *origin, u32 lines_below, const char *reason, ptr message, u64 length) {
    fflush(stdout);
    fprintf(stderr, "trap: %s%s%.*s\n", reason, message ? ": " : "", (int)length, message ? message : "");
    fprintf(stderr, "  at %s:%u\n", origin->file, origin->line + lines_below);
    exit(101);
}

static void print_unsigned(u128 number) {
    if (number >= 10) print_unsigned(number / 10);
    putchar('0' + number % 10);
}

static void print_signed(i128 number) {
    if (number < 0) putchar('-');
    print_unsigned(number < 0 ? -(u128)number : (u128)number);
}

static void print_float(f64 number) {
    if (isnan(number)) fputs("nan", stdout);
    else printf("%.6f", number);
}

// The bits of the nearest integer that a type has, towards zero.
static u128 saturate(f64 number, int bits, bool is_signed) {
    u128 greatest = ~(u128)0 >> (128 - bits + is_signed);
    f64 limit = ldexp(1, bits - is_signed);
    if (isnan(number)) return 0;
    if (number >= limit) return greatest;
    if (number <= (is_signed ? -limit : 0)) return is_signed ? ~greatest : 0;
    return number < 0 ? (u128)(i128)number : (u128)number;
}

// Copies an array's first element to all others.
static void repeat(ptr array, u64 element_size, u64 size) {
    for (u64 offset = element_size; offset < size; offset += element_size) memcpy(array + offset, array, element_size);
}

static ptr allocate(u64 size, u64 align) {
    void *block;
    if (align == 0 || (align & (align - 1)) != 0) return 0;
    return posix_memalign(&block, align < 8 ? 8 : align, size ? size : 1) == 0 ? block : 0;
}
