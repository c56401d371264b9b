//! The example of `docs/library.md`. Run it from the repository's root.

use wobs::{Context, fit, mcf, regress};

fn main() -> Result<(), wobs::Error> {
    let (file, context) = ("fixtures/bladder.csv", Context::new());
    let mut options = mcf::Options::default();
    options.at = Some(vec![30.0]);
    for point in mcf::analyse(file, &options, &context)?.curves[0].points.iter() {
        println!("MCF {:?} in {:?}", point.mcf, point.interval);
    }
    for row in &fit::analyse(file, &fit::Options::default(), &context)?.groups[0].parameters {
        println!("{} {}", row.parameter.name, row.parameter.estimate);
    }
    let mut options = regress::Options::default();
    options.model.covariates = vec!["rx".into()];
    let rx = &regress::analyse(file, &options, &context)?.fit.parameters[0];
    println!("rx {:?} with robust se {:?}", rx.estimate, rx.robust_se);
    Ok(())
}
