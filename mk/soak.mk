# make soak [ROUNDS=1000] [SEED=0]: that many histories with power loss, and as many with SIGKILL.
.PHONY: soak

soak: | $(AFTER_DEPS)
	ROUNDS=$(or $(ROUNDS),1000) SEED=$(or $(SEED),0) \
	    $(MAKE) $(PARALLEL) test DIRS=faults FILTER='crash/*'
