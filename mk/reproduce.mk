# make reproduce [DATA=folder] [ONLY='zone-6.2 slice'] [SCALE=0.1]: the papers' experiments.
REPRODUCE_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(call files_in,bench/papers,*.c))
REPRODUCE_PROGRAM = $(BUILD)/hinterland-reproduce

.PHONY: reproduce

$(REPRODUCE_PROGRAM): $(REPRODUCE_OBJECTS) $(HARNESS_LINKED)
	$(call brief,LINK) $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS) $(LIB_LIBS)

reproduce: $(REPRODUCE_PROGRAM)
	@DATA='$(DATA)' SCALE='$(SCALE)' $< $(BUILD)/reproduce $(ONLY)

objects: $(REPRODUCE_OBJECTS)

# tests/cli runs it at a tiny scale.
test: $(if $(DIRS),$(if $(filter cli tests/cli,$(DIRS)),$(REPRODUCE_PROGRAM)),$(REPRODUCE_PROGRAM))

-include $(REPRODUCE_OBJECTS:.o=.d)
