//! `wobs regress`.
