//! Triangular solves with incomplete factors.
