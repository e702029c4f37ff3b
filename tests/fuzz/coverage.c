/* GCC reports each block with a call, and libFuzzer wants a table of counters. This joins them. */
#include <stdint.h>

enum { SIZE = 1 << 13 };
static uint8_t counters[SIZE];
static uintptr_t places[2 * SIZE]; /* an address and its flags, for each counter */

void __sanitizer_cov_8bit_counters_init(uint8_t *, uint8_t *);
void __sanitizer_cov_pcs_init(const uintptr_t *, const uintptr_t *);

__attribute__((constructor)) static void announce(void) {
    __sanitizer_cov_8bit_counters_init(counters, counters + SIZE);
    __sanitizer_cov_pcs_init(places, places + 2 * SIZE);
}

__attribute__((visibility("hidden"))) void __sanitizer_cov_trace_pc(void) {
    uint64_t offset = (uintptr_t)__builtin_return_address(0) - (uintptr_t)counters;
    counters[(offset * 0x9E3779B97F4A7C15u >> 32) % SIZE]++;
}
