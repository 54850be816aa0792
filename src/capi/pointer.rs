//! The caller's pointers as references and slices.
