//! The statements about the NHPP and the hybrid estimators.

use super::terms::*;

pub fn nhpp(study: Cells<'_>) -> Section {
    let statements = vec![
        says(
            "The two schemes give coverages that are alike.",
            study.at(Window2, NHPP, FIVE, SHOWN, ANY),
            FROM_COMPLETE,
            at_most(CLOSE),
        ),
        says(
            "Coverage is level from E(r) = 20 on.",
            study.under_both(FIVE, SHOWN, &[20]),
            OVER_EVENTS,
            at_most(CLOSE),
        ),
        says(
            "There the normal and lognormal intervals are close to nominal.",
            study.under_both(NORMALS, SHOWN, MANY),
            GAP,
            at_most(CLOSE),
        ),
        says(
            "There, with n = 10, the three bootstraps are not as good.",
            study.under_both(NORMALS, &[10], MANY),
            LEAD_ON_BOOTSTRAPS,
            at_least(-TIE),
        ),
        says(
            "There the bootstraps improve as n grows.",
            study.under_both(BOOTSTRAPS, &[20, 50], MANY),
            GAP_CHANGE,
            at_most(TIE),
        ),
        says(
            "There, with n = 50, they are close to the normal interval.",
            study.under_both(BOOTSTRAPS, &[50], MANY),
            Measure("distance from it", |p| (p.coverage() - p.ci("normal").coverage()).abs()),
            at_most(CLOSE),
        ),
        says(
            "With E(r) = 10 the normal interval is close to nominal.",
            study.under_both(NORMAL, SHOWN, &[10]),
            GAP,
            at_most(CLOSE),
        ),
        says(
            "There the lognormal interval is above nominal.",
            study.under_both(LOGNORMAL, SHOWN, &[10]),
            COVERAGE,
            at_least(NOMINAL),
        ),
        says(
            "There the bootstrap-t is below nominal.",
            study.under_both(&STUDENTIZED[..1], SHOWN, &[10]),
            COVERAGE,
            at_most(NOMINAL),
        ),
        says(
            "There the log bootstrap-t is poor.",
            study.under_both(LOG_T, SHOWN, &[10]),
            COVERAGE,
            at_most(POOR),
        ),
        says(
            "There more units do little for the lognormal and the log bootstrap-t.",
            study.under_both(&["lognormal", "log-bootstrap-t"], &[50], &[10]),
            GAP_CHANGE,
            at_least(-CLOSE),
        ),
        says(
            "The normal interval is close to nominal throughout (any β, 10 to 200 units).",
            for_each_beta(study.under_both(NORMAL, &UNITS, ANY)),
            GAP,
            at_most(CLOSE),
        ),
    ];
    ("§3.7: the NHPP estimator, on complete data and under Window2", statements)
}

pub fn hybrids(study: Cells<'_>) -> Section {
    let statements = vec![
        says(
            "With n = 50 under 1% of the ages are unwatched.",
            study.at(Window2, NP, NORMAL, &[50], ANY),
            Measure("share of ages", |p| p.share(|row| row.time_empty)),
            at_most(0.01),
        ),
        says(
            "There the two hybrids hardly differ.",
            study.at(Window2, LOCAL, FIVE, &[50], ANY),
            Measure("distance between them", between_hybrids),
            at_most(VERY_CLOSE),
        ),
        says(
            "With n = 10 they grow apart from E(r) = 10 to 100.",
            study.at(Window2, LOCAL, NORMAL, &[10], &[100]),
            Measure("change in their greatest distance", |p| {
                p.most(FIVE, between_hybrids) - p.events(10).most(FIVE, between_hybrids)
            }),
            at_least(-TIE),
        ),
        says(
            "With n = 10 every procedure does better on the local hybrid than on the \
             nonparametric estimator.",
            study.at(Window2, LOCAL, FIVE, &[10], ANY),
            Measure("change in the gap", |p| p.gap() - p.estimator("np").gap()),
            at_most(TIE),
        ),
        says(
            "There the local hybrid's normal and lognormal intervals are all below 0.75.",
            study.at(Window2, LOCAL, NORMALS, &[10], ANY),
            COVERAGE,
            at_most(0.75),
        ),
        says(
            "They fall to about 0.49 at E(r) = 100.",
            study.at(Window2, LOCAL, NORMALS, &[10], &[100]),
            COVERAGE,
            about(0.49),
        ),
        says(
            "With n = 20 they fall to about 0.57.",
            study.at(Window2, LOCAL, NORMALS, &[20], &[100]),
            COVERAGE,
            about(0.57),
        ),
        says(
            "With n = 10 every procedure does better on the NHPP hybrid than on the local one.",
            study.at(Window2, FITTED, FIVE, &[10], ANY),
            Measure("change in the gap", |p| p.gap() - p.estimator("local-hybrid").gap()),
            at_most(TIE),
        ),
        says(
            "There the NHPP hybrid comes nearer nominal as E(r) grows.",
            study.at(Window2, FITTED, FIVE, &[10], MANY),
            Measure("change in the gap from E(r) = 10", |p| p.gap() - p.events(10).gap()),
            at_most(TIE),
        ),
        says(
            "The local hybrid improves from n = 10 to 20.",
            study.at(Window2, LOCAL, FIVE, &[20], ANY),
            GAP_CHANGE,
            at_most(TIE),
        ),
        says(
            "So does the NHPP hybrid's percentile interval, at every E(r).",
            study.at(Window2, FITTED, PERCENTILE, &[20], ANY),
            GAP_CHANGE,
            at_most(TIE),
        ),
        says(
            "Its other four get worse at E(r) of 50 and 100.",
            study.at(Window2, FITTED, NOT_PERCENTILE, &[20], &[50, 100]),
            GAP_CHANGE,
            at_least(-TIE),
        ),
        says(
            "With n = 10 and E(r) ≥ 50, the NHPP hybrid's normal and lognormal intervals beat its \
             bootstraps.",
            study.at(Window2, FITTED, NORMALS, &[10], &[50, 100]),
            LEAD_ON_BOOTSTRAPS,
            at_least(-TIE),
        ),
        says(
            "With n = 20 and E(r) ≤ 50, or n = 10 and E(r) = 10, its percentile interval is best.",
            [
                study.at(Window2, FITTED, PERCENTILE, &[20], &[10, 20, 50]),
                study.at(Window2, FITTED, PERCENTILE, &[10], &[10]),
            ]
            .concat(),
            LEAD,
            at_least(-TIE),
        ),
        says(
            "With n ≤ 20 and E(r) = 10, the local hybrid's percentile interval is best.",
            study.at(Window2, LOCAL, PERCENTILE, &[10, 20], &[10]),
            LEAD,
            at_least(-TIE),
        ),
        says(
            "With n ≤ 20 and E(r) ≥ 20, its three bootstraps are alike.",
            study.at(Window2, LOCAL, PERCENTILE, &[10, 20], MANY),
            Measure("their spread", |p| p.spread(Point::ci, BOOTSTRAPS)),
            at_most(CLOSE),
        ),
        says(
            "There they are much better than its normal and lognormal intervals.",
            study.at(Window2, LOCAL, BOOTSTRAPS, &[10, 20], MANY),
            Measure("lead on the two", |p| p.lead(NORMALS)),
            at_least(CLOSE),
        ),
    ];
    ("§3.8: the hybrid estimators under Window2", statements)
}
