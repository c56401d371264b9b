//! A forked process inherits rayon's global pool without its threads, so nothing may start that pool.
//! This is a program of its own, since the pool belongs to the process.

use wobs::{Context, Format, OptionSet, Source, Tabulate};
use wobs::{causes, check, compare, coverage, fit, forecast, mcf, regress, report, simulate};
use wobs_report::{self as views, Scale};

fn options<O: OptionSet>(pairs: &[(&str, &str)]) -> O {
    let mut options = O::default();
    for &(name, value) in pairs {
        match value {
            "" => options.set(name, true).unwrap(),
            value => options.set(name, value).unwrap(),
        }
    }
    options
}

fn csv(outcome: impl Tabulate, context: &Context) -> String {
    let mut bytes = Vec::new();
    outcome.into_document().write(Format::Csv, &mut bytes, context).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn no_analysis_or_view_starts_the_global_pool() -> Result<(), wobs::Error> {
    let context = &Context::new().threads(2);
    // Enough events for the loops that go parallel only on large data.
    let log =
        csv(simulate::run(&options(&[("units", "5000"), ("no_title", "")]), context)?, context);
    let rows = log.lines().enumerate().map(|(index, row)| match index {
        0 => format!("{row},cause,x\n"),
        _ => format!("{row},{},{}\n", ["a", "b"][index % 2], row.as_bytes()[0] % 2),
    });
    let source = Source::Bytes(rows.collect::<String>().into());
    let data = &wobs::read(source.clone(), &options(&[("by", "x")]), context)?;

    macro_rules! show {
        ($analysis:ident, $outcome:expr, |$own:ident| $figure:expr) => {
            let $own = &$outcome?;
            assert!(
                views::$analysis::text($own).lines().count() > 3 && $figure.svg().contains("<svg")
            );
            assert!(csv($own.clone(), context).lines().count() > 1);
        };
    }
    let scale = Scale::Linear;
    show!(check, check::run(data, &options(&[]), context), |own| views::check::figure(own));
    show!(mcf, mcf::run(data, &options(&[]), context), |own| views::mcf::figure(
        own, scale, context
    )?);
    show!(compare, compare::run(data, &options(&[]), context), |own| views::compare::figure(
        own, context
    )?);
    show!(causes, causes::run(data, &options(&[]), context), |own| views::causes::figure(
        own, scale, context
    )?);
    let each_unit = [("frailty", ""), ("per_unit", ""), ("horizon", "1")];
    show!(fit, fit::run(data, &options(&each_unit[..2]), context), |own| views::fit::figure(
        own, scale, context
    )?);
    show!(forecast, forecast::run(data, &options(&each_unit), context), |own| {
        views::forecast::figure(own, context)?
    });
    let few = options(&[("datasets", "2"), ("ci", "t")]);
    show!(coverage, coverage::run(data, &few, context), |own| views::coverage::figure(own));
    let model = options(&[("covariates", "x"), ("show", "units,baseline")]);
    show!(regress, regress::analyse(source, &model, context), |own| views::regress::figure(
        own, context
    )?);
    let findings = report::run(data, &options(&[]), context)?;
    assert!(
        views::report::html(&findings, "log", None, context)?
            .contains(&views::report::summary(&findings)[0])
    );

    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the global pool was started");
    Ok(())
}
