# make test-docs [DOCS='a.md b.md']: runs the examples. scripts/test-docs says how to write them.
DOCS ?= README.md docs/walkthrough.md

.PHONY: test-docs

test-docs: $(BUILD)/hinterland
	@scripts/test-docs $< $(DOCS)
