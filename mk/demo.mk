DEMO = $(BUILD)/demo

.PHONY: demo

demo: $(BUILD)/hinterland
	@rm -rf $(DEMO) && mkdir -p $(DEMO)
	$< generate clustered -n 20000 --seed 1 > $(DEMO)/stores.csv
	$< generate uniform -n 100000 --seed 2 > $(DEMO)/customers.csv
	$< load $(DEMO)/db stores $(DEMO)/stores.csv
	$< load $(DEMO)/db customers $(DEMO)/customers.csv
	@printf '\nThe customers who have store 42 among their 3 nearest, through a pool of 10 pages:\n'
	$< rknn $(DEMO)/db stores customers -k 3 --id 42 --buffer 10p --stats $(DEMO)/stats.json
	@printf '\nIts page I/O, from $(DEMO)/stats.json:\n'
	@grep -oE '"page_(requests|reads)": *[0-9]+' $(DEMO)/stats.json | head -n 2
