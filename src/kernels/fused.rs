//! The fused vector passes of the Krylov methods.
