//! The functions of `harrow.h`.
