//! Messages on the host's streams.
