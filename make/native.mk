# The native solver on problems too large for `make test`.

.PHONY: test-matrices-large

test-matrices: test-matrices-large

test-matrices-large:
	$(CARGO) test --locked --test native large_problems -- --ignored --nocapture
