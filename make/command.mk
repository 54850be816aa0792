# The `harrow` command's part of `make test-matrices`.

.PHONY: test-matrices-auto

test-matrices: test-matrices-auto

test-matrices-auto:
	MATRICES="$(abspath $(MATRICES))" $(CARGO) test --locked --test command matrices -- --ignored --nocapture
