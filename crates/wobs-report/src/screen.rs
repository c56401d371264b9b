//! Lines and tables that fit a screen.

use comfy_table::{CellAlignment, presets};
use wobs::Input;
use wobs::curves::Points;
use wobs::io::{Column, Table};
use wobs_data::engine::words::{counted, escape_controls};

use crate::cells::{cells, column};
use crate::thinning::{MAX_ROWS, thin, thin_table};

/// The first rows of any table, such as a simulated log, as text for a screen.
pub fn table_text(table: &Table) -> String {
    Screen(String::new()).table(table).finish()
}

/// The text of a result so far. Control characters in it are spelled out.
pub(crate) struct Screen(String);

impl Screen {
    /// Starts the text of a result that comes from this input.
    pub(crate) fn about(input: &Input) -> Screen {
        let mut screen = Screen(String::new());
        input.reading.lines().iter().for_each(|line| _ = screen.line(line));
        screen.gap();
        screen
    }

    pub(crate) fn line(&mut self, line: impl AsRef<str>) -> &mut Screen {
        self.0 += &escape_controls(line.as_ref());
        self.0.push('\n');
        self
    }

    /// Leaves one empty line, unless nothing has been said yet.
    pub(crate) fn gap(&mut self) -> &mut Screen {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
        self
    }

    /// Adds a table, or the first rows of a long one.
    pub(crate) fn table(&mut self, table: &Table) -> &mut Screen {
        let rows: Vec<_> = (0..table.row_count().min(MAX_ROWS)).collect();
        self.rows(table, &rows, "The first", table.row_count())
    }

    /// Adds a table of curves, thinned if it is long.
    pub(crate) fn curve_table(&mut self, table: &Table) -> &mut Screen {
        self.rows(table, &thin_table(table), "Thinned to", table.row_count())
    }

    /// The same for curves with their groups. Only the rows that are shown are put into a table.
    pub(crate) fn curves(&mut self, curves: &[(Option<&str>, &Points)]) -> &mut Screen {
        let ages: Vec<_> = curves.iter().map(|(_, points)| points.ages()).collect();
        let point =
            |(curve, row): (usize, usize)| Some((curves[curve].0, curves[curve].1.get(row)?));
        let rows: Vec<_> = thin(&ages).into_iter().filter_map(point).collect();
        let mut table = Table::new();
        if curves.iter().any(|(group, _)| group.is_some()) {
            table = table.with("group", column(&rows, |row| row.0));
        }
        let table = table
            .with("time", column(&rows, |row| row.1.time))
            .with("at_risk", column(&rows, |row| row.1.at_risk))
            .with("mcf", column(&rows, |row| row.1.mcf))
            .with("se", column(&rows, |row| row.1.se))
            .with("lower", column(&rows, |row| Some(row.1.interval?.lower)))
            .with("upper", column(&rows, |row| Some(row.1.interval?.upper)))
            .with("filled", column(&rows, |row| row.1.filled));
        let total = ages.iter().map(|ages| ages.len()).sum();
        self.rows(&table, &(0..rows.len()).collect::<Vec<_>>(), "Thinned to", total)
    }

    fn rows(&mut self, table: &Table, rows: &[usize], which: &str, total: usize) -> &mut Screen {
        let columns: Vec<_> = table.columns().map(|(_, own)| cells(own, rows)).collect();
        let mut grid = comfy_table::Table::new();
        grid.load_style(presets::NOTHING)
            .set_header(table.columns().map(|(name, _)| escape_controls(name)));
        grid.add_rows((0..rows.len()).map(|row| columns.iter().map(move |column| &column[row])));
        for (shown, (_, column)) in grid.column_iter_mut().zip(table.columns()) {
            shown.set_padding((0, 2));
            if !matches!(column, Column::Text(_)) {
                shown.set_cell_alignment(CellAlignment::Right);
            }
        }
        self.gap().0 += &(grid.trim_fmt() + "\n\n");
        if rows.len() < total {
            let all = counted(total as u64, "row");
            self.line(format!("{which} {} of {all}; --format csv or json gives all.", rows.len()))
                .gap();
        }
        self
    }

    pub(crate) fn finish(&self) -> String {
        self.0.trim_end().to_owned() + "\n"
    }
}
