//! MI21, MI24, MI25 and MI26 through their exported symbols.

mod client;
mod codes;
mod solves;
mod state;
