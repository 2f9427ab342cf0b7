/* The exported codebook, in the kernel's order. */
#include "qbc.h"

const qbc_nr_codebook qbc_exported_codebook = {2, 1, QBC_NR_SUBBANDS, 2};
