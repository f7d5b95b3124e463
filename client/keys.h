/* Key files: the secret's text and a line break, as the server writes them. */
#ifndef CLIENT_KEYS_H
#define CLIENT_KEYS_H

#include "source.h"

/* The most that is read of a key file, white space included. */
#define KEY_FILE_LIMIT 4096

bool key_read(fhe_engine *engine, const char *path, fhe_secret **secret);
/* Refuses a key file that its group or others have any access to. */
bool key_check_private(int descriptor, const char *name);
/* Whether the text holds what may be a secret, even a damaged one. */
bool key_is_in_text(span text);

#endif
