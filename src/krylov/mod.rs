//! Krylov methods, each a resumable state machine.
