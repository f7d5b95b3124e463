# The engine as a shared library, with its header and its pkg-config file.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

# The soname changes only if a program built against an older fhecore.h could break.
LIBRARY_SONAME := libfhecore.so.1
LIBRARY_FILE := libfhecore.so.$(EXTVERSION)
LIBRARY := $(BUILD)/$(LIBRARY_FILE)

# The objects are built with hidden visibility, so only what fhecore.h marks is exported.
$(LIBRARY): $(ENGINE_OBJECTS)
	$(CC) $(STANDALONE_FLAGS) $(LDFLAGS) -shared -Wl,-soname,$(LIBRARY_SONAME) -Wl,--no-undefined \
		$^ $(ENGINE_LIBS) -o $@

.PHONY: install-library uninstall-library
all: $(LIBRARY)
install: install-library
uninstall: uninstall-library

# The pkg-config file is written here, since the folders may differ from those of the build.
install-library: $(LIBRARY)
	$(MKDIR_P) '$(DESTDIR)$(LIBDIR)/pkgconfig' '$(DESTDIR)$(INCLUDEDIR)'
	$(INSTALL_DATA) $(LIBRARY) '$(DESTDIR)$(LIBDIR)/$(LIBRARY_FILE)'
	ln -sf $(LIBRARY_FILE) '$(DESTDIR)$(LIBDIR)/$(LIBRARY_SONAME)'
	ln -sf $(LIBRARY_SONAME) '$(DESTDIR)$(LIBDIR)/libfhecore.so'
	$(INSTALL_DATA) fhecore/fhecore.h '$(DESTDIR)$(INCLUDEDIR)/fhecore.h'
	{ printf '%s=%s\n' prefix '$(PREFIX)' libdir '$(LIBDIR)' includedir '$(INCLUDEDIR)' | \
		sed 's/ /\\ /g' && sed 's/@VERSION@/$(EXTVERSION)/' fhecore/fhecore.pc.in; } \
		>'$(DESTDIR)$(LIBDIR)/pkgconfig/fhecore.pc'
	chmod 644 '$(DESTDIR)$(LIBDIR)/pkgconfig/fhecore.pc'

uninstall-library:
	rm -f '$(DESTDIR)$(LIBDIR)/$(LIBRARY_FILE)' '$(DESTDIR)$(LIBDIR)/$(LIBRARY_SONAME)' \
		'$(DESTDIR)$(LIBDIR)/libfhecore.so' '$(DESTDIR)$(LIBDIR)/pkgconfig/fhecore.pc' \
		'$(DESTDIR)$(INCLUDEDIR)/fhecore.h'
