/* The commands. Each reports its own failure and returns false. */
#ifndef CLIENT_COMMANDS_H
#define CLIENT_COMMANDS_H

#include "options.h"
#include "output.h"

typedef struct job {
    const options *chosen;
    fhe_engine *engine;
    fhe_secret *secret; /* from --key */
    int input;          /* a descriptor, or -1 if the operand is itself a ciphertext */
    const char *input_name;
    output *out;
} job;

bool run_keygen(const job *work);
bool run_export_keyset(const job *work);
bool run_encrypt(const job *work);
bool run_decrypt(const job *work);
bool run_inspect(const job *work);

#endif
