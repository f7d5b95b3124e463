/* The text form of a ciphertext. */
#ifndef FHECORE_WIRE_TEXT_H
#define FHECORE_WIRE_TEXT_H

#include "support/runtime.h"

/* As isspace() in the C locale. */
static inline bool is_white_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Decodes into scratch. Each string of bytes has one spelling, and no other is accepted. */
fhe_status text_decode(runtime *rt, const char *text, size_t size, fhe_bytes *bytes);

#endif
