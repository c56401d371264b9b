//! The statements about the rate's shape and the nonparametric estimator.

use super::terms::*;

pub fn shape(study: Cells<'_>) -> Section {
    let statements = vec![
        says(
            "Window1 gives results like those of complete data (np and nhpp, 10 to 200 units).",
            study.at(Window1, PLAIN, FIVE, &UNITS, ANY),
            FROM_COMPLETE,
            at_most(CLOSE),
        ),
        says(
            "On complete data, coverage does not depend on β (10 to 200 units).",
            study.at(Complete, PLAIN, FIVE, &UNITS, ANY),
            OVER_BETA,
            at_most(CLOSE),
        ),
        says(
            "On complete data the five procedures draw together as E(r) goes from 10 to 20.",
            study.at(Complete, PLAIN, NORMAL, SHOWN, &[20]),
            Measure("change in their spread", |p| among_five(p) - among_five(p.events(10))),
            at_most(TIE),
        ),
        says(
            "They go on doing so at higher E(r).",
            study.at(Complete, PLAIN, NORMAL, SHOWN, &[50, 100]),
            Measure("change in their spread from E(r) = 20", |p| {
                among_five(p) - among_five(p.events(20))
            }),
            at_most(TIE),
        ),
        says(
            "At E(r) = 20 they draw together as n grows.",
            study.at(Complete, PLAIN, NORMAL, &[20, 50], &[20]),
            SPREAD_CHANGE,
            at_most(TIE),
        ),
        says(
            "At E(r) = 10 they do not.",
            study.at(Complete, PLAIN, NORMAL, &[20, 50], &[10]),
            SPREAD_CHANGE,
            at_least(-TIE),
        ),
        says(
            "Under Window2 with E(r) of 10 or 20, the NHPP's coverage does not depend on β.",
            study.at(Window2, NHPP, FIVE, SHOWN, &[10, 20]),
            OVER_BETA,
            at_most(CLOSE),
        ),
        says(
            "Nor does that of the other three with n = 50, or with n = 20 and E(r) = 10.",
            [
                study.at(Window2, OTHERS, FIVE, &[50], &[10, 20]),
                study.at(Window2, OTHERS, FIVE, &[20], &[10]),
            ]
            .concat(),
            OVER_BETA,
            at_most(CLOSE),
        ),
        says(
            "It does with n = 10, or with n = 20 and E(r) = 20.",
            [
                study.at(Window2, OTHERS, NORMAL, &[10], &[10, 20]),
                study.at(Window2, OTHERS, NORMAL, &[20], &[20]),
            ]
            .concat(),
            Measure("greatest spread over β of the five", |p| p.most(FIVE, OVER_BETA.1)),
            at_least(CLOSE),
        ),
        says(
            "With n = 50 and E(r) of 10 or 20, hardly any age has fewer than two units at risk, \
             for any β.",
            for_each_beta(study.at(Window2, NP, NORMAL, &[50], &[10, 20])),
            THIN,
            at_most(VERY_CLOSE),
        ),
        says(
            "With n = 20 and E(r) = 10 about 5% of the ages do, for any β.",
            for_each_beta(study.at(Window2, NP, NORMAL, &[20], &[10])),
            THIN,
            about(0.05),
        ),
        says(
            "With n = 10 and E(r) = 10 that share rises as β falls.",
            study.at(Window2, NP, NORMAL, &[10], &[10]),
            Measure("least rise between neighbouring β", |p| -greatest_change_with_beta(p)),
            at_least(0.0),
        ),
    ];
    ("§3.4.1 and §3.5: the shape of the rate and the windows", statements)
}

pub fn np_complete(study: Cells<'_>) -> Section {
    let statements = vec![
        says(
            "Coverage is level from E(r) = 20 on.",
            study.at(Complete, NP, FIVE, SHOWN, &[20]),
            OVER_EVENTS,
            at_most(CLOSE),
        ),
        says(
            "There both bootstrap-t intervals are very close to nominal.",
            study.at(Complete, NP, STUDENTIZED, SHOWN, MANY),
            GAP,
            at_most(VERY_CLOSE),
        ),
        says(
            "There the other three improve as n grows.",
            study.at(Complete, NP, SIMPLE, &[20, 50], MANY),
            GAP_CHANGE,
            at_most(TIE),
        ),
        says(
            "With E(r) = 10 and n = 10, the percentile interval is best.",
            study.at(Complete, NP, PERCENTILE, &[10], &[10]),
            LEAD,
            at_least(-TIE),
        ),
        says(
            "There the other four are below nominal.",
            study.at(Complete, NP, NOT_PERCENTILE, &[10], &[10]),
            COVERAGE,
            at_most(NOMINAL),
        ),
        says(
            "With E(r) = 10 and n ≥ 20, the normal interval is best.",
            study.at(Complete, NP, NORMAL, &[20, 50], &[10]),
            LEAD,
            at_least(-TIE),
        ),
        says(
            "There it is close to nominal, also with up to 200 units and under Window2 from 50 \
             units.",
            [
                study.at(Complete, NP, NORMAL, &UNITS[1..], &[10]),
                study.at(Window2, NP, NORMAL, &UNITS[2..], &[10]),
            ]
            .concat(),
            GAP,
            at_most(CLOSE),
        ),
        says(
            "With E(r) = 10 and n ≥ 20, the lognormal interval comes second.",
            study.at(Complete, NP, LOGNORMAL, &[20, 50], &[10]),
            LEAD_ON_BOOTSTRAPS,
            at_least(-TIE),
        ),
        says(
            "There it is above nominal.",
            study.at(Complete, NP, LOGNORMAL, &[20, 50], &[10]),
            COVERAGE,
            at_least(NOMINAL),
        ),
        says(
            "With E(r) = 10 the log bootstrap-t is poor for every n.",
            study.at(Complete, NP, LOG_T, SHOWN, &[10]),
            COVERAGE,
            at_most(POOR),
        ),
        says(
            "With n = 10 the normal and lognormal intervals cover about 0.92 at E(r) = 10.",
            study.at(Complete, NP, NORMALS, &[10], &[10]),
            COVERAGE,
            about(0.92),
        ),
        says(
            "They cover about 0.90 from E(r) = 20 on.",
            study.at(Complete, NP, NORMALS, &[10], MANY),
            COVERAGE,
            about(0.90),
        ),
    ];
    ("§3.6.1 and §3.6.3: the nonparametric estimator on complete data", statements)
}

pub fn np_window2(study: Cells<'_>) -> Section {
    let statements = vec![
        says(
            "With n = 10, normal, lognormal and percentile are below 0.75 even at E(r) = 10.",
            study.at(Window2, NP, SIMPLE, &[10], &[10]),
            COVERAGE,
            at_most(0.75),
        ),
        says(
            "They fall to about 0 from E(r) = 50 on.",
            study.at(Window2, NP, SIMPLE, &[10], &[50, 100]),
            COVERAGE,
            at_most(CLOSE),
        ),
        says(
            "With n = 10 both bootstrap-t intervals do better than those three.",
            study.at(Window2, NP, STUDENTIZED, &[10], ANY),
            LEAD_ON_SIMPLE,
            at_least(-TIE),
        ),
        says(
            "They are still well below nominal.",
            study.at(Window2, NP, STUDENTIZED, &[10], ANY),
            GAP,
            at_least(CLOSE),
        ),
        says(
            "With n = 20 both stay above 0.85.",
            study.at(Window2, NP, STUDENTIZED, &[20], ANY),
            COVERAGE,
            at_least(0.85),
        ),
        says(
            "With n = 20 the other three are poor from E(r) = 20 on.",
            study.at(Window2, NP, SIMPLE, &[20], MANY),
            COVERAGE,
            at_most(POOR),
        ),
        says(
            "With n = 20 and E(r) = 10 the percentile interval is best.",
            study.at(Window2, NP, PERCENTILE, &[20], &[10]),
            LEAD,
            at_least(-TIE),
        ),
        says(
            "With n = 50 all five are much nearer their coverage on complete data.",
            study.at(Window2, NP, FIVE, &[50], ANY),
            Measure("change from n = 10 in the distance from complete data", |p| {
                FROM_COMPLETE.1(p) - FROM_COMPLETE.1(p.units(10))
            }),
            at_most(TIE),
        ),
        says(
            "With n = 50 coverage drops from E(r) = 50 to 100.",
            study.at(Window2, NP, FIVE, &[50], &[100]),
            Measure("change in coverage", |p| p.coverage() - p.events(50).coverage()),
            at_most(TIE),
        ),
        says(
            "With n = 50 and E(r) = 10, normal, lognormal and percentile beat both bootstrap-t \
             intervals.",
            study.at(Window2, NP, SIMPLE, &[50], &[10]),
            Measure("lead on the two", |p| p.lead(STUDENTIZED)),
            at_least(-TIE),
        ),
        says(
            "There those two are below nominal.",
            study.at(Window2, NP, STUDENTIZED, &[50], &[10]),
            COVERAGE,
            at_most(NOMINAL),
        ),
        says(
            "With n = 50 they are very close to nominal from E(r) = 20 on.",
            study.at(Window2, NP, STUDENTIZED, &[50], MANY),
            GAP,
            at_most(VERY_CLOSE),
        ),
        says(
            "There the other three are not as good.",
            study.at(Window2, NP, STUDENTIZED, &[50], MANY),
            LEAD_ON_SIMPLE,
            at_least(-TIE),
        ),
        says(
            "Where over 70% of the ages have fewer than two units at risk (n = 10, E(r) ≥ 50), \
             all five are poor.",
            study.at(Window2, NP, FIVE, &[10], &[50, 100]),
            COVERAGE,
            at_most(POOR),
        ),
        says(
            "Where that share is smaller but not negligible and E(r) ≥ 20, both bootstrap-t \
             intervals are close to nominal.",
            [
                study.at(Window2, NP, STUDENTIZED, &[10], &[20]),
                study.at(Window2, NP, STUDENTIZED, &[20], MANY),
            ]
            .concat(),
            GAP,
            at_most(CLOSE),
        ),
    ];
    ("§3.6.2 and §3.6.3: the nonparametric estimator under Window2", statements)
}
