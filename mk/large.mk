# make large [POINTS='10000000 100000000']: loads larger than memory, and queries through a
# pool of 1% with direct I/O. It is no part of CI.
POINTS ?= 10000000 100000000

.PHONY: large

large: $(BUILD)/hinterland
	@scripts/measure-large $< $(BUILD) $(POINTS)
