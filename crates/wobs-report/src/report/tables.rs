//! A table on the page.

use wobs::io::{Column, Table};
use wobs_plot::{Align, Page};

use crate::cells::cells;
use crate::counted;

/// More rows than this are for a spreadsheet.
const MAX_ROWS: usize = 50;

/// The headings of a confidence interval.
pub(super) const LOWER: &str = "lower limit";
pub(super) const UPPER: &str = "upper limit";

/// Adds a table whose columns are named for a person, unless it has no row.
pub(super) fn add_table(page: &mut Page, table: &Table) {
    let rows: Vec<_> = (0..table.row_count().min(MAX_ROWS)).collect();
    if rows.is_empty() {
        return;
    }
    let (mut head, mut body) = (Vec::new(), vec![Vec::new(); rows.len()]);
    for (heading, column) in table.columns() {
        let (texts, align) = match column {
            // A page has room for the whole of a long text.
            Column::Text(labels) => (
                rows.iter().map(|&row| labels.get(row).unwrap_or("-").into()).collect(),
                Align::Left,
            ),
            _ => (cells(column, &rows), Align::Right),
        };
        head.push((heading, align));
        body.iter_mut().zip(texts).for_each(|(row, text)| row.push(text));
    }
    page.table(&head, &body);
    if rows.len() < table.row_count() {
        let all = counted(table.row_count() as u64, "row");
        page.paragraph(&format!("These are the first {MAX_ROWS} of {all}."));
    }
}
