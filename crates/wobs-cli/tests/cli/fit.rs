//! `wobs fit`.
