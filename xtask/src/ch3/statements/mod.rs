//! Holds each quantitative statement of Zuo (2010), §3.5 to §3.8, against the study's results.

mod modelled;
mod nonparametric;
mod point;
mod terms;

use self::terms::{CLOSE, Cells, NOMINAL, POOR, TIE, VERY_CLOSE};
use super::design::Design;
use super::results::Results;
use super::tables::provenance;
use crate::study::{VERDICTS, markdown};

pub fn page(design: &Design, results: &Results) -> String {
    let mut page: String = format!(
        "# The statements of Zuo (2010), §3.5 to §3.8, against the results\n\n{}\n\n\
         The chapter prints its coverages only as figures, so its statements about them are tested \
         instead, in our words. The *gap* is the distance of a coverage from {NOMINAL}, and a *spread* \
         is the greatest of some coverages less the least. A procedure's *lead* is the least gap of \
         the others named, less its own. *Close*, *alike* and *about* are read as within {CLOSE}, \
         *very close* as within {VERY_CLOSE} and *poor* as below {POOR}; comparisons allow {TIE} for \
         Monte Carlo error. Cells have β = 1 and 10, 20 or 50 units, as in the chapter's figures, \
         unless a statement says otherwise. Statements about cells that were not run are left out.\n",
        provenance(design)
    );
    let sections = [
        nonparametric::shape,
        nonparametric::np_complete,
        nonparametric::np_window2,
        modelled::nhpp,
        modelled::hybrids,
    ];
    for (section, statements) in sections.map(|section| section(Cells(results))) {
        let rows: Vec<Vec<String>> = statements.into_iter().flatten().collect();
        if !rows.is_empty() {
            page += &format!("\n## {section}\n\n{}", markdown(VERDICTS, rows));
        }
    }
    page
}
