//! `wobs truncated`.
