//! A build without the heavy containers.

use wobs_table::Table;
use wobs_table::engine::{write_ipc, write_parquet};

use crate::*;

#[test]
fn a_container_that_is_left_out_is_named() {
    refuses(b"PAR1", "feature `parquet`");
    refuses(b"ARROW1", "feature `arrow`");
    refuses(b"PK\x03\x04", "feature `xlsx`");
    for write in [write_ipc, write_parquet] {
        let error = write(&Table::new(), String::new(), &mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("lacks the feature"));
    }
}
