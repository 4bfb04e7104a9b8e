//! x
#![cfg_attr(test, allow(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![allow(dead_code, unused_imports)]
mod data;
mod expr;
mod fault;
mod files;
mod formula;
mod memo;
mod model;
mod quietly;
mod spec;
mod stats;
