# The native solver on real matrices and on problems too large for `make test`.

.PHONY: test-matrices-auto

test-matrices: test-matrices-auto

test-matrices-auto:
	MATRICES="$(abspath $(MATRICES))" $(CARGO) test --locked --profile $(PROFILE) --test native -- \
	    --ignored --nocapture --test-threads=1
