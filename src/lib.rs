//! x
#![cfg_attr(test, allow(clippy::unwrap_used, clippy::expect_used, clippy::panic))]
#![allow(dead_code, unused_imports)]
mod blocks;
mod catalog;
mod data;
mod expr;
mod fault;
mod files;
mod formula;
mod memo;
mod model;
mod output;
mod plot;
mod quietly;
mod spec;
mod stats;
