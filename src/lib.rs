//! x
#![allow(dead_code, unused_imports)]
mod data; mod expr; mod fault; mod files; mod formula; mod memo; mod model; mod quietly; mod spec;
mod stats;
