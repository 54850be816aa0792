//! The native interface.
