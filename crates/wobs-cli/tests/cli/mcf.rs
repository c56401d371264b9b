//! `wobs mcf`.
