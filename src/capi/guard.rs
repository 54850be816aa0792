//! The guard around every entry point.
