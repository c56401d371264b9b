//! `wobs simulate`.
