//! `wobs coverage`.
