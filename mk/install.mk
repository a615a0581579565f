# make install | uninstall [PREFIX=/usr/local] [DESTDIR=] [LIBDIR=] | dist | deb | test-install
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions
OBJCOPY ?= objcopy
LDCONFIG ?= ldconfig

LIBRARIES = hinterland hinterland-formats
LIBRARY_FILES = $(LIBRARIES:%=lib%.a) $(SHARED_LIBRARY) $(FORMATS_SHARED)
INSTALLABLE = $(addprefix $(BUILD)/,hinterland $(LIBRARY_FILES) hinterland.1 hinterland.bash)

.PHONY: installable install uninstall dist deb test-install

installable: $(INSTALLABLE)

$(BUILD)/libhinterland.o: $(LIB_OBJECTS)

# Linked into one object first, so that the names that the files share can be made local.
$(LIBRARIES:%=$(BUILD)/lib%.o):
	$(call brief,LINK) $(CC) -r -nostdlib \
	    $(if $(filter -flto%,$(CFLAGS)),$(CFLAGS) -flinker-output=nolto-rel) -o $@ $^ && \
	    $(OBJCOPY) --wildcard --keep-global-symbol='hl_*' $@

$(LIBRARIES:%=$(BUILD)/lib%.a): %.a: %.o
	@rm -f $@
	$(call brief,AR) $(AR) rcs $@ $<

# $(call link_shared,SONAME,LIBS)
link_shared = $(call brief,LINK) $(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$1 \
    -Wl,-Bsymbolic-functions -Wl,--version-script,packaging/exports.map -o $@ \
    $(filter-out %.map,$^) $2

$(BUILD)/$(SHARED_LIBRARY): $(LIB_OBJECTS) packaging/exports.map
	$(call link_shared,$(SONAME),$(LIB_LIBS))

# The man page and the completion are made from what the program says of itself.
$(BUILD)/help.txt: $(BUILD)/hinterland packaging/print-help
	packaging/print-help $< > $@

$(BUILD)/hinterland.1: packaging/help.awk packaging/manual.awk packaging/manual-end.1 $(BUILD)/help.txt
	awk -v version=$(VERSION) -f packaging/help.awk -f packaging/manual.awk $(BUILD)/help.txt > $@
	cat packaging/manual-end.1 >> $@

$(BUILD)/hinterland.bash: packaging/help.awk packaging/completion.awk packaging/completion.bash \
    $(BUILD)/help.txt
	awk -f packaging/help.awk -f packaging/completion.awk $(BUILD)/help.txt > $@
	cat packaging/completion.bash >> $@

# The loader's cache matters only to an installation in the system's own folders.
refresh_loader = $(if $(DESTDIR),,$(if $(filter /usr/% /lib%,$(LIBDIR)),-$(LDCONFIG)))

# $(call register,LIBRARY,SONAME,PRIVATE_LIBS): its links and its pkg-config file.
define register
ln -sf lib$1.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/$2'
ln -sf $2 '$(DESTDIR)$(LIBDIR)/lib$1.so'
packaging/print-pc $1 '$(PREFIX)' '$(LIBDIR)' '$(INCLUDEDIR)' $(VERSION) '$3' | \
    install -D -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)/pkgconfig/$1.pc'
endef

install: $(INSTALLABLE)
	install -D -m 755 $(BUILD)/hinterland '$(DESTDIR)$(BINDIR)/hinterland'
	install -D -m 644 -t '$(DESTDIR)$(INCLUDEDIR)' $(LIBRARIES:%=include/%.h)
	install -D -m 644 $(BUILD)/hinterland.1 '$(DESTDIR)$(MANDIR)/man1/hinterland.1'
	install -D -m 644 $(BUILD)/hinterland.bash '$(DESTDIR)$(COMPLETIONDIR)/hinterland'
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)' $(LIBRARY_FILES:%=$(BUILD)/%)
	$(call register,hinterland,$(SONAME),$(LIB_LIBS))
	$(call register,hinterland-formats,$(FORMATS_SONAME),$(FORMATS_LIBS))
	$(refresh_loader)

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/hinterland' $(LIBRARIES:%='$(DESTDIR)$(INCLUDEDIR)/%.h') \
	    '$(DESTDIR)$(MANDIR)/man1/hinterland.1' '$(DESTDIR)$(COMPLETIONDIR)/hinterland' \
	    $(foreach file,$(LIBRARY_FILES) $(LIBRARIES:%=lib%.so) $(SONAME) $(FORMATS_SONAME) \
	        $(LIBRARIES:%=pkgconfig/%.pc),'$(DESTDIR)$(LIBDIR)/$(file)')
	$(refresh_loader)

dist: | $(AFTER_DEPS)
	$(if $(wildcard .git),,$(error make dist packs the last commit, so it needs a git checkout))
	@git diff --quiet HEAD || echo 'The tarball leaves out the changes that are not committed.' >&2
	@mkdir -p $(BUILD)
	git archive --prefix=hinterland-$(VERSION)/ -o $(BUILD)/hinterland-$(VERSION).tar.gz HEAD

# Every folder is named, so that none comes from the caller's settings.
deb: $(INSTALLABLE)
	@rm -rf $(BUILD)/deb
	@umask 022 && $(MAKE) --silent install DESTDIR=$(BUILD)/deb/debian/hinterland PREFIX=/usr \
	    BINDIR=/usr/bin INCLUDEDIR=/usr/include MANDIR=/usr/share/man \
	    COMPLETIONDIR=/usr/share/bash-completion/completions \
	    LIBDIR=/usr/lib/$$(dpkg-architecture -q DEB_HOST_MULTIARCH)
	packaging/build-deb $(BUILD)/deb $(VERSION) $(SOVERSION) $(FORMATS_SOVERSION) $(BUILD)

test-install: | $(AFTER_DEPS)
	@CC='$(CC)' CXX='$(CXX)' JOBS=$(JOBS) scripts/test-install
