#include "keys.h"

#include "commands.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SECRET_PREFIX "synthfhe-secret-v"

bool key_is_in_text(span text)
{
    for (; text.size >= FHE_SECRET_TEXT_SIZE / 2; text = span_after(text, 1)) {
        if (span_starts_with(text, SECRET_PREFIX))
            return true;
    }
    return false;
}

bool key_check_private(int descriptor, const char *name)
{
    struct stat file;
    if (fstat(descriptor, &file) != 0)
        return fail("cannot read %s: %s", name, strerror(errno));
    if (S_ISREG(file.st_mode) && (file.st_mode & (S_IRWXG | S_IRWXO)) != 0)
        return fail("%s is a key file that other users have access to; protect it with chmod 600",
                    name);
    return true;
}

static bool parse_key(fhe_engine *engine, source *input, const char *path, fhe_secret **secret)
{
    const read_status status = source_fill(input, KEY_FILE_LIMIT);
    const span text = span_trimmed(source_window(input));
    if (status == READ_FAILED)
        return false;
    if (status != READ_END || !span_starts_with(text, SECRET_PREFIX))
        return fail("%s is not a key file; --key takes the NAME.key that keygen wrote, which "
                    "holds one line and nothing else",
                    path);
    return fhe_secret_parse(engine, text.data, text.size, secret) == FHE_OK ||
           fail_in_engine(engine, (place){0}, "read the key file");
}

bool key_read(fhe_engine *engine, const char *path, fhe_secret **secret)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail("cannot open %s: %s", path, strerror(errno));
    source *input = source_new(descriptor, path, NULL);
    const bool done = input != NULL && parse_key(engine, input, path, secret) &&
                      key_check_private(descriptor, path);
    source_free(input);
    close(descriptor);
    return done;
}

static bool fail_to_create(const char *path, int error)
{
    if (error == EEXIST)
        return fail("%s exists, and keygen never overwrites; choose another name", path);
    return fail("cannot write %s: %s", path, strerror(error));
}

/* Leaves the whole file on disk, or none. */
static bool create_file(const char *path, mode_t mode, span content)
{
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0)
        return fail_to_create(path, errno);
    int error = write_all(descriptor, content) && fsync(descriptor) == 0 ? 0 : errno;
    if (close(descriptor) != 0 && error == 0)
        error = errno;
    if (error == 0)
        return true;
    unlink(path);
    return fail_to_create(path, error);
}

/* Not every file system can sync a folder, and the files are sound without it. */
static void sync_folder_of(char *path)
{
    const int descriptor = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    (void)fsync(descriptor);
    close(descriptor);
}

static bool create_key_file(fhe_engine *engine, const fhe_secret *secret, const char *path)
{
    char text[FHE_SECRET_TEXT_SIZE];
    if (fhe_secret_text(engine, secret, text) != FHE_OK)
        return fail_in_engine(engine, (place){0}, "write the secret");
    text[sizeof text - 1] = '\n';
    const bool done = create_file(path, S_IRUSR | S_IWUSR, (span){text, sizeof text});
    fhe_wipe(text, sizeof text);
    return done;
}

static span span_of_buffer(const fhe_buffer *buffer)
{
    return (span){(const char *)buffer->data, buffer->size};
}

static bool save_keys(const job *work, const fhe_secret *secret, const fhe_buffer *keyset)
{
    const char *name = work->chosen->operand;
    char key_path[PATH_MAX];
    char keyset_path[PATH_MAX];
    if (strlen(name) + sizeof ".key" > PATH_MAX)
        return fail_to_create(name, ENAMETOOLONG);
    (void)snprintf(key_path, sizeof key_path, "%s.key", name);
    (void)snprintf(keyset_path, sizeof keyset_path, "%s.pub", name);
    /* The secret comes first, so that no crash leaves a keyset without it. */
    if (!create_key_file(work->engine, secret, key_path))
        return false;
    if (!create_file(keyset_path, DEFFILEMODE, span_of_buffer(keyset))) {
        unlink(key_path);
        return false;
    }
    note_at((place){0}, "wrote %s and %s; back up %s, since nothing else can decrypt your data",
            key_path, keyset_path, key_path);
    sync_folder_of(key_path);
    return true;
}

bool run_keygen(const job *work)
{
    fhe_secret *secret = NULL;
    fhe_buffer keyset = {0};
    if (fhe_keygen(work->engine, work->chosen->preset, &secret, &keyset) != FHE_OK)
        return fail_in_engine(work->engine, (place){0}, "make a keyset");
    const bool done = save_keys(work, secret, &keyset);
    fhe_buffer_free(work->engine, &keyset);
    fhe_secret_free(work->engine, secret);
    return done;
}

bool run_export_keyset(const job *work)
{
    fhe_buffer keyset = {0};
    if (isatty(STDOUT_FILENO))
        return fail("a keyset is binary; redirect it to a file, as in > NAME.pub");
    if (fhe_keyset_regenerate(work->engine, work->secret, &keyset) != FHE_OK)
        return fail_in_engine(work->engine, (place){0}, "make the keyset");
    const bool done = write_all(STDOUT_FILENO, span_of_buffer(&keyset)) ||
                      fail("cannot write the keyset: %s", strerror(errno));
    fhe_buffer_free(work->engine, &keyset);
    return done;
}
